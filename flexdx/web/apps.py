"""Gives the engine Django's translations when the site starts."""

from django.apps import AppConfig
from django.utils.translation import get_language, trans_real

from models_engine.text import use_translations


class WebConfig(AppConfig):
    name = "flexdx.web"

    def ready(self) -> None:
        use_translations(_language, trans_real.translation)


def _language() -> str:
    return (get_language() or "").partition("-")[0]
