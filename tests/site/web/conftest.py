import pytest

from flexdx.web.catalogues import files
from flexdx.web.catalogues.extraction import marked_messages


@pytest.fixture(scope="session")
def sources():
    return marked_messages()


@pytest.fixture
def empty_locale(settings, tmp_path):
    settings.LOCALE_PATHS = [tmp_path]


@pytest.fixture
def bracketed(empty_locale, sources):
    """French is replaced by a language that puts every English message in brackets."""
    known = {one: (f"⟦{one.text}⟧", f"⟦{one.plural}⟧") for one in sources}
    files.save("fr", files.new_catalogue("fr", sources, known))
