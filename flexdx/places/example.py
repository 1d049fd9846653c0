"""The made-up districts and map behind "Try an example"."""

from django.conf import settings

from flexdx.comparison.form.example import example_country
from flexdx.comparison.form.start import start_of_link
from flexdx.places.kept_forms import SentForm
from flexdx.web.forms import as_texts
from models_engine.text import offered_name

MAP_NAME, _TABLE_NAME = "example-districts.geojson", "example-districts.csv"
_NAME = offered_name("Made-up districts")


def example_file(name: str) -> bytes:
    content: bytes = (settings.ASSETS_DIR / "static" / "flexdx" / name).read_bytes()
    return content


def example_form() -> SentForm:
    """Return the form as a user would send it, with the example country's national figures."""
    country = example_country()
    figures = {
        "name": _NAME,
        "gdp_per_head": country.gdp_per_head,
        "setting": {"mdr_percent": country.mdr_percent},
        "programme": {"confirmed_percent": country.confirmed_percent},
        "treatment_coverage_percent": 73,
        "kept_name": _TABLE_NAME,
    }
    return SentForm(start_of_link(as_texts(figures)), {"file": example_file(_TABLE_NAME)})
