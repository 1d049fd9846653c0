from django.apps import AppConfig
from django.utils.translation import gettext

from models_engine.text import use_translator


class WebConfig(AppConfig):
    name = "flexdx.web"

    def ready(self) -> None:
        use_translator(lambda message: gettext(message) if message else "")
