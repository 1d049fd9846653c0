"""Translates the whole site into a language that marks every message, and looks for the rest."""

import re
import shutil
import subprocess
import sys

import pytest
from django.utils import translation

from flexdx.pages import PAGES
from tests.examples import REQUESTS
from tests.processes import ROOT, program


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    program("xgettext")
    folder = tmp_path_factory.mktemp("source")
    for package in ("flexdx", "models_engine", "templates"):
        shutil.copytree(
            ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    locale = folder / "locale"
    locale.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "flexdx", "makemessages", "--locale", "eo", "--no-wrap"]
    subprocess.run(command, cwd=folder, check=True)
    messages = locale / "eo" / "LC_MESSAGES" / "django.po"
    header, _gap, body = messages.read_text().partition("\n\n")
    body = re.sub(r'msgid "(.+)"\nmsgstr ""', r'msgid "\1"\nmsgstr "⟦\1⟧"', body)
    body = re.sub(r'(msgid_plural "(.+)")\n.*\n.*', r'\1\nmsgstr[0] "⟦\2⟧"\nmsgstr[1] "⟦\2⟧"', body)
    messages.write_text(f"{header}\n\n{body}")
    subprocess.run([program("msgfmt"), "-o", messages.with_suffix(".mo"), messages], check=True)
    return locale


def unmarked_words(page):
    text = page.text
    while (shorter := re.sub(r"⟦[^⟦⟧]*⟧", "", text)) != text:
        text = shorter
    # What is left may be names, request paths, dates and citations, but no ordinary English.
    return re.findall(
        r".{0,30}(?<![\w.])(?:the|of|and|per|is|to|for|with|in)(?![\w.]).{0,30}", text
    )


def test_all_interface_text_is_marked(visitor, settings, catalogue):
    settings.LOCALE_PATHS, settings.LANGUAGE_CODE = [catalogue], "eo"
    with translation.override("eo"):
        results = [
            visitor.run(request) for name, request in REQUESTS.items() if name != "cross_border"
        ]
        # A request's own names stay as they are, so the example scenarios must come from the form.
        border = visitor.send(visitor.open("/questions/cross-border/")).path
        results.append(visitor.send(visitor.open(f"{border}analysis/"), {"samples": "80"}).path)
        forms = [f"/{page.path}" for page in PAGES.values()]
        paths = [*forms, *results, f"{results[1]}analysis/", "/methods/", "/runs/", "/nothing/"]
        pages = {path: visitor.open(path, budget=500_000) for path in paths}
    assert "⟦Compare strategies⟧" in pages["/"].text
    assert {path: words for path, page in pages.items() if (words := unmarked_words(page))} == {}
