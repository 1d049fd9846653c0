import math
import re

import pytest

from tests.examples import XRAY_THEN_ULTRA
from tests.site.advice.asking import FROM_SMEAR, FROM_TODAY, plan_of, workbook_of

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


def row_of(sheet, label):
    return next(row[1:] for row in sheet.iter_rows() if row[0].value == label)


@pytest.mark.parametrize(
    ("request_", "query"),
    [
        (FROM_TODAY, {"option": "on_site_replaces_smear", "reach_by": 2029, "sites": 70}),
        (
            FROM_SMEAR | {"rollouts": [{"strategy": "xpert_all", "start_up_cost": 900}]},
            {"option": "xpert_all", "instruments_now": 3},
        ),
        (FROM_SMEAR, {"budget_change_percent": -15, "comparator": "xpert_all"}),
    ],
)
def test_every_formula_gives_the_value_that_is_stored_with_it(visitor, request_, query):
    live, stored = workbook_of(visitor, visitor.run(request_), **query)
    formulas = [c for sheet in live for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == set(live.sheetnames)
    for cell in formulas:
        value = stored[cell.parent.title][cell.coordinate].value
        assert calculated(cell) == pytest.approx(value, abs=1e-4), cell.value


def test_changing_a_cell_gives_what_the_site_would(visitor):
    path, query = visitor.run(FROM_TODAY), {"option": "molecular_all", "reach_by": 2029}
    book, _stored = workbook_of(visitor, path, **query)
    row_of(book["Budget"], "Molecular test")[0].value = 9
    row_of(book["Assumptions"], "Tests per instrument a year")[0].value = 500
    changed = {"costs.molecular": 9, "tests_per_instrument": 500}
    years = plan_of(visitor, path, **query | changed)["years"]
    for name, cells in {
        "extra_cost": row_of(book["Plan"], "Extra cost, after those savings")[:5],
        "instruments_to_buy": row_of(book["What to buy"], "Instruments to buy")[1:6],
    }.items():
        assert list(map(calculated, cells)) == pytest.approx([year[name] for year in years])


def test_assumptions_say_where_they_come_from(visitor, who):
    path = visitor.run({"country": "ATL", "programme": {"molecular_percent": 31}})
    sheet = workbook_of(visitor, path, option="molecular_all", **{"costs.smear": 3})[1][
        "Assumptions"
    ]
    sources = {row[0]: row[3] for row in sheet.iter_rows(values_only=True)}
    assert sources["TB incidence"].startswith("World Health Organization")
    assert sources["Unit price: Clinic visit"].startswith("WHO-CHOICE")
    assert sources["Unit price: Smear"] == "Entered for this plan"
    assert sources["Today's programme › Molecular test first"] == "Entered for this plan"


def test_names_stay_text_and_headers_are_words(visitor):
    tests = [test | {"name": "=1+1"} for test in XRAY_THEN_ULTRA["custom_tests"]]
    path = visitor.run(FROM_SMEAR | XRAY_THEN_ULTRA | {"custom_tests": tests})
    book, _stored = workbook_of(visitor, path, option="xray_ultra")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    texts = [cell.value for cell in cells if cell.data_type == "s"]
    assert not [text for text in texts if "_" in text and not text.startswith("http")]


def test_the_first_sheet_and_the_api_carry_the_pages_warnings(visitor):
    path, option = visitor.run(FROM_TODAY | {"currency": "INR"}), "xray_then_molecular"
    warnings = plan_of(visitor, path, option=option)["warnings"]
    assert any("INR" in warning for warning in warnings)
    first = workbook_of(visitor, path, option=option)[1].worksheets[0]
    assert set(warnings) <= {cell.value for cell in first["A"]}
