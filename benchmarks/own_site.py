"""The site inside a benchmark's own process."""

import logging
import os
from functools import cache
from tempfile import TemporaryDirectory

import django
from django.test.utils import setup_test_environment

from flexdx.console.database import migrate


@cache
def set_up_site() -> TemporaryDirectory[str]:
    """Give this process a site with an empty database, so that no user's runs are touched."""
    folder = TemporaryDirectory()
    os.environ.update(FLEXDX_DATA_DIR=folder.name, DJANGO_SETTINGS_MODULE="flexdx.settings")
    os.environ.update(DATABASE_URL="", FLEXDX_BROKER_URL="")
    django.setup()
    logging.disable(logging.INFO)
    setup_test_environment()
    migrate()
    return folder
