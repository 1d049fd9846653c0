"""`flexdx` with few open files, and with every download counted as large."""

import os
import resource

import django

from flexdx import cli


def main():
    if limits := os.environ.get("OPEN_FILES"):
        resource.setrlimit(resource.RLIMIT_NOFILE, tuple(map(int, limits.split())))
    os.environ["DJANGO_SETTINGS_MODULE"] = "flexdx.settings"
    django.setup()
    from flexdx.runs import download_views

    download_views.LARGE_REQUEST = 1
    cli.main()
