import math
import re
from functools import cache

import pytest

from tests.examples import XRAY_THEN_ULTRA
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    FROM_TODAY,
    SCREENING,
    headline,
    plain,
    plan_of,
    shared_run,
    workbook_of,
)

REFERENCE = re.compile(r"(?:'([^']+)'!|(\w+)!)?\$?([A-Z]+\d+)(?::([A-Z]+\d+))?")


def numbers(values):
    flat = (one for value in values for one in (value if isinstance(value, list) else [value]))
    return [one for one in flat if not isinstance(one, str)]


FUNCTIONS = {
    "SUM": lambda *values: sum(numbers(values)),
    "MAX": lambda *values: max(numbers(values)),
    "ROUND": round,
    "ROUNDUP": lambda value, _digits: math.ceil(value),
    "ISNUMBER": bool,
    "IF": lambda test, yes, no: yes if test else no,
}


@cache
def calculated(cell):
    """As much of a spreadsheet as these formulas need."""

    def written_out(found):
        sheet = cell.parent.parent[found[1] or found[2] or cell.parent.title]
        if not found[4]:
            return repr(calculated(sheet[found[3]]))
        return repr([calculated(one) for row in sheet[found[3] : found[4]] for one in row])

    if cell.data_type != "f":
        return cell.value or 0
    return eval(REFERENCE.sub(written_out, cell.value[1:]), dict(FUNCTIONS))


def row_of(sheet, label, under=None):
    rows = list(sheet.iter_rows())
    labels = [row[0].value for row in rows]
    return rows[labels.index(label, labels.index(under) if under else 0)][1:]


@pytest.mark.parametrize(
    ("request_", "query"),
    [
        (FROM_TODAY, {"option": "on_site_replaces_smear", "reach_by": 2029, "sites": 70}),
        (
            FROM_SMEAR | {"rollouts": [{"strategy": "xpert_all", "start_up_cost": 900}]},
            {"option": "xpert_all", "instruments.laboratory.now": 3},
        ),
        (FROM_SMEAR, {"budget_change_percent": -15, "comparator": "xpert_all"}),
        (
            SCREENING,
            {"budget_change_percent": 60, "instruments.screening_xray.now": 2, "without": "swab"},
        ),
        (SCREENING, {"budget_change_percent": -15, "budget_years": 3, "buffer_percent": 40}),
        (SCREENING, {"option": "molecular_all", "comparator": "on_site_all", "sites": 900}),
        (DISTRICTS | {"years": 2}, {"budget_change_percent": 40, "costs.swab": 3}),
    ],
)
def test_every_formula_gives_the_value_that_is_stored_with_it(visitor, request_, query):
    path = shared_run(visitor, request_)
    live, stored = (workbook_of(visitor, path, formulas=f, **query) for f in (True, False))
    formulas = [c for sheet in live for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == {
        *(
            "Funding request",
            "Budget",
            "Without the plan",
            "What to buy",
            "Instruments",
            "Assumptions",
        )
    }
    for cell in formulas:
        value = stored[cell.parent.title][cell.coordinate].value
        assert calculated(cell) == pytest.approx(value, abs=1e-4), cell.value


@pytest.mark.parametrize("request_", [FROM_TODAY, DISTRICTS], ids=["one", "many"])
def test_changing_cells_gives_what_the_site_would(visitor, request_):
    path = shared_run(visitor, request_)
    query = {"option": "on_site_replaces_smear", "reach_by": 2029}
    book = workbook_of(visitor, path, formulas=True, **query)
    clinic, laboratory = "Clinic molecular instruments", "Laboratory molecular instruments"
    for name, value, sheet, *label in (
        ("costs.molecular", 9, "Budget", "Molecular test"),
        ("repeat_percent", 20, "Assumptions", "Allowance for repeat tests"),
        ("buffer_percent", 60, "Assumptions", "Buffer stock"),
        ("sites", 150, "Assumptions", "Clinics that will test on site"),
        ("instruments.clinic.price", 7000, "Instruments", "Price (US$)", clinic),
        ("instruments.clinic.now", 12, "Instruments", "In use now", clinic),
        ("instruments.laboratory.tests_a_year", 500, "Instruments", "Tests a year", laboratory),
        ("instruments.laboratory.now", 1, "Instruments", "In use now", laboratory),
    ):
        row_of(book[sheet], *label)[0].value = query[name] = value
    plan = plan_of(visitor, path, **query)
    years, stock = plan["years"], row_of(book["What to buy"], "Molecular test")[6]
    assert calculated(stock) == plan["buffer"]["molecular"]
    for name, label in {
        "extra_cost": "Extra cost",
        "instrument_cost": "Plus instruments to buy",
        "cash_if_bought": "Extra cash if instruments are bought",
    }.items():
        found = list(map(calculated, row_of(book["Funding request"], label)[:5]))
        assert found == pytest.approx([year[name] for year in years])
    for kind, label in (("clinic", clinic), ("laboratory", laboratory)):
        found = list(map(calculated, row_of(book["What to buy"], f"To buy: {label}")[1:6]))
        assert found == [year["instruments"][kind]["to_buy"] for year in years]
        assert found[0] > 0


def test_the_link_in_a_workbook_opens_the_workbooks_plan(visitor):
    path, query = shared_run(visitor, SCREENING), {"budget_change_percent": -15}
    texts = [
        cell.value
        for cell in workbook_of(visitor, path, **query)["Funding request"]["A"]
        if cell.value
    ]
    assert plain(texts[1]).startswith(headline(visitor.open(texts[-1])))


def test_assumptions_say_where_they_come_from(visitor, who):
    path = shared_run(visitor, {"country": "ATL", "programme": {"molecular_percent": 31}})
    sheet = workbook_of(visitor, path, option="molecular_all", **{"costs.smear": 3})["Assumptions"]
    sources = {row[0]: row[3] for row in sheet.iter_rows(values_only=True)}
    assert sources["TB incidence"].startswith("World Health Organization")
    assert sources["GDP per head"] == "World Bank, 2024 (CC BY 4.0)"
    assert sources["Unit price: Clinic visit"] == "From GDP per head"
    assert sources["Unit price: Smear"] == "Your figure"
    assert sources["Today's programme › Molecular test first"] == "Your figure"


def test_names_stay_text_and_headers_are_words(visitor):
    tests = [test | {"name": "=1+1"} for test in XRAY_THEN_ULTRA["custom_tests"]]
    path = shared_run(visitor, FROM_SMEAR | XRAY_THEN_ULTRA | {"custom_tests": tests})
    book = workbook_of(visitor, path, formulas=True, option="xray_ultra")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    texts = [cell.value for cell in cells if cell.data_type == "s"]
    assert not [text for text in texts if "_" in text and not text.startswith("http")]
