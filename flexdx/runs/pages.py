"""Each model's pages, which the MODEL_PAGES setting hands to this package."""

from django.conf import settings
from django.utils.module_loading import import_string

from flexdx.web.page import Page


def page_of(model: str) -> Page:
    page: Page = import_string(settings.MODEL_PAGES)[model]
    return page
