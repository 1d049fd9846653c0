"""Lists everything that a column can be taken for."""

from dataclasses import dataclass, replace
from decimal import Decimal

from flexdx.reading.records import Column
from flexdx.tables.headers import declared_column
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, Setting
from models_engine.inputs import Declaration
from models_engine.text import gettext as _

COVERAGE = "treatment_coverage_percent"
LABELS = ("name", "group", "code", "year", "period")
# Any of these says how much TB a place has. The first that a row gives is used.
BURDEN = ("incidence", "incident_cases", "cases", "notifications")
SHARES = ("mdr_percent", *HIV_INPUTS, "inh_percent", "molecular_percent")
NOTIFIED_FIRST = ("cases", "notifications", "incident_cases", "incidence")
# Counts that programmes keep, and the input that each gives. Later ones rest on earlier ones.
SHARE_OF_COUNT = {
    "extrapulmonary_cases": "extrapulmonary_percent",
    "confirmed_cases": "confirmed_percent",
    "resistant_cases": "mdr_percent",
    "people_tested": "tested_per_notified",
    "molecular_cases": "molecular_percent",
    "molecular_tested": "molecular_percent",
}
# These grow with the time that they cover.
COUNTS = ("cases", "incident_cases", "deaths", *SHARE_OF_COUNT)
RATES = ("incidence", "notifications", "mortality", "mortality_hiv")
_ALIASES = {
    "mdr_percent": ("MDR %",),
    "inh_percent": ("INH %",),
    "molecular_percent": ("Molecular %",),
    "hiv_percent": ("HIV of adults", "HIV (% of adults)"),
    "hiv_among_tb_percent": ("HIV of TB patients", "HIV (% of TB patients)"),
}


@dataclass(frozen=True)
class ColumnType:
    column: Column  # its key names the value that is filled, which several types can share
    label: str  # with the unit
    declared: Declaration | None = None
    power: int = 0  # of ten, from the file's unit to the value's

    @property
    def target(self) -> str:
        return self.column.key

    @property
    def is_price(self) -> bool:
        return self.column.unit == "money"

    def scaled(self, value: float) -> float:
        return float(Decimal(repr(value)).scaleb(self.power)) if self.power else value


def menu_of(types: dict[str, ColumnType]) -> dict[str, list[tuple[str, str]]]:
    """Return the names and labels of the types under the headings of the review page's menu."""
    menu: dict[str, list[tuple[str, str]]] = {}
    for key, one in types.items():
        if key in LABELS:
            heading = _("Place and time")
        elif one.power:
            heading = _("In other units")
        elif key in SHARE_OF_COUNT or key == "deaths":
            heading = _("Other counts")
        elif key in ("population", *BURDEN):
            heading = _("Cases and population")
        else:
            heading = _("Prices") if one.is_price else _("Shares and rates")
        menu.setdefault(heading, []).append((key, one.label))
    return menu


def fraction_of(key: str) -> str:
    return key.replace("_percent", "_fraction")


def column_types(options: Options) -> dict[str, ColumnType]:
    """Return each type by its column name, in the order of the review page's menu."""
    declared = Setting.declarations() | (Programme.declarations() if options.from_today else {})
    people = replace(declared_column("population", declared["population"]), rounded=True)
    labels = {
        "name": _("Name"),
        "group": _("Province or region that it is in"),
        "code": _("Code of the place"),
        "year": _("Year"),
        "period": _("Quarter or month"),
    }
    types = {key: ColumnType(Column(key, is_text=True), label) for key, label in labels.items()}
    types |= {
        "population": ColumnType(people, _("Population (people)")),
        "cases": _count("cases", _("Cases notified (people in a year)")),
        "notifications": ColumnType(
            Column("notifications", bounds=(0, 3000)), _("Cases notified (per 100,000 a year)")
        ),
        "incident_cases": _count("incident_cases", _("Estimated cases, found or not (people)")),
        COVERAGE: ColumnType(
            Column(COVERAGE, bounds=(0, 100), unit="percent"), _("Treatment coverage (%)")
        ),
    }
    types |= {key: _declared(key, one) for key, one in declared.items() if key not in types}
    types["resistant_cases"] = _count("resistant_cases", _("Rifampicin-resistant cases (people)"))
    if options.from_today:
        for key, label in (
            ("deaths", _("TB deaths (people in a year)")),
            ("confirmed_cases", _("Confirmed pulmonary cases (people)")),
            ("extrapulmonary_cases", _("Extrapulmonary cases (people)")),
            ("people_tested", _("Tested for TB (people)")),
            ("molecular_tested", _("Tested by a molecular test (people)")),
            ("molecular_cases", _("Cases notified after a molecular test (people)")),
        ):
            types[key] = _count(key, label)
    for key, one in options.costs.declarations().items():
        label = _("Price: %(item)s (%(currency)s)")
        label %= {"item": _(one.label), "currency": options.currency}
        types[key] = ColumnType(declared_column(key, one), label)
    for key in filter(declared.__contains__, SHARES):
        label = _("%(label)s (fraction, 0 to 1)") % {"label": _(declared[key].label)}
        types[fraction_of(key)] = ColumnType(
            Column(key, bounds=(0, 1), unit="share"), label, power=2
        )
    for unit, power, label in (
        ("thousands", 3, _("Population (thousands)")),
        ("lakhs", 5, _("Population (lakhs of 100,000)")),
        ("millions", 6, _("Population (millions)")),
    ):
        column = Column("population", bounds=(0, 10 ** (9 - power)), power=power)
        types[f"population_{unit}"] = ColumnType(column, label, power=power)
    return types


def _count(key: str, label: str) -> ColumnType:
    return ColumnType(Column(key, bounds=(0, 1e10), whole=True, rounded=True), label)


def _declared(key: str, declared: Declaration) -> ColumnType:
    label = _(declared.label)
    if declared.unit:
        label = _("%(label)s (%(unit)s)") % {"label": label, "unit": _(declared.unit)}
    return ColumnType(declared_column(key, declared, *_ALIASES.get(key, ())), label, declared)
