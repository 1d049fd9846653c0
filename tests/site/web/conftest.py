import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import write_po

from tests.processes import ROOT, program
from tests.site.web.catalogues import read_catalogue, translations_in


def save(catalogue, locale, suffix):
    path = locale / "fr" / "LC_MESSAGES" / f"django.{suffix}"
    path.parent.mkdir(parents=True)
    with path.open("wb") as content:
        (write_po if suffix == "po" else write_mo)(content, catalogue)


@pytest.fixture(scope="session")
def updated_locale(tmp_path_factory):
    """What `make messages` makes of a French catalogue with two translations."""
    program("xgettext")
    clone = tmp_path_factory.mktemp("clone")
    for name in ("flexdx", "models_engine", "templates"):
        shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
    catalogue = Catalog("fr", fuzzy=False)
    catalogue.add("Remove", "Retirer")
    catalogue.add("No longer used", "Inutile")
    save(catalogue, clone / "locale", "po")
    env = os.environ | {"BIN": str(Path(sys.executable).parent)}
    subprocess.run([program("bash"), ROOT / ".ci/update_messages"], cwd=clone, env=env, check=True)
    return clone / "locale"


@pytest.fixture(scope="session")
def sources(updated_locale):
    """Every message that is marked in the source."""
    return set(translations_in(read_catalogue("fr", locale=updated_locale)))


@pytest.fixture
def bracketed(settings, tmp_path, sources):
    """French is replaced by a language that puts every English message in brackets."""
    catalogue = Catalog("en", fuzzy=False)  # for its two plural forms
    for text, plural, context in sources:
        message = ((text, plural), (f"⟦{text}⟧", f"⟦{plural}⟧")) if plural else (text, f"⟦{text}⟧")
        catalogue.add(*message, context=context)
    save(catalogue, tmp_path, "mo")
    settings.LOCALE_PATHS = [tmp_path]
