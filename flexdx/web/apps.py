"""Gives the engine the site's translations when the site starts."""

import gettext
from functools import cache

from django.apps import AppConfig
from django.conf import settings
from django.utils.translation import get_language

from models_engine.text import use_translations


class WebConfig(AppConfig):
    name = "flexdx.web"

    def ready(self) -> None:
        use_translations(_language, lambda code: _catalogue(settings.LOCALE_PATHS[0], code))


def _language() -> str:
    return (get_language() or "").partition("-")[0]


@cache
def _catalogue(folder: str, language: str) -> gettext.NullTranslations:
    return gettext.translation("django", folder, [language], fallback=True)
