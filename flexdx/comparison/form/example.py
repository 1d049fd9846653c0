"""The made-up country behind "Try an example"."""

from django.utils.translation import gettext as _

from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.text import offered_name

_NAME = offered_name("Example country")
_FIRST_YEAR, _LAST_YEAR, _POPULATION, _GROWTH = 2015, 2024, 30e6, 1.015
# Per 100,000 people, for each of those years.
_INCIDENCE = (316, 308, 301, 294, 287, 282, 277, 271, 265, 260)
_MORTALITY = (60, 57, 54.5, 51, 48, 48.5, 48.5, 44.5, 41.5, 39)


def example_country() -> Estimates:
    history = [
        {
            "year": year,
            "population": round(_POPULATION * _GROWTH ** (year - _LAST_YEAR), -4),
            "incidence": incidence,
            "mortality": mortality,
        }
        for year, (incidence, mortality) in enumerate(
            zip(_INCIDENCE, _MORTALITY, strict=True), _FIRST_YEAR
        )
    ]
    figures = {
        "mdr_percent": 2,
        "hiv_among_tb_percent": 12,
        "molecular_percent": 55,
        "notifications": 190,
        "confirmed_percent": 65,
        "gdp_per_head": 2300,
    }
    # ISO 3166 leaves the codes that begin with X to its users.
    names = {"code": "XEX", "name": _(_NAME), "is_example": True}
    return Estimates.parse(names | history[-1] | figures | {"history": history})
