"""Runs at the edges of what can be asked still read, on every tab and in every file."""

import csv
import io
import json
import re
from zipfile import ZipFile

import pytest

from models_engine.diagnostics.inputs.modern_tests import ProgrammeCosts
from models_engine.diagnostics.inputs.parameters import Dalys
from tests.examples import HIGH, XRAY_THEN_ULTRA
from tests.site.advice.asking import (
    DISTRICTS,
    FROM_SMEAR,
    SCREENING,
    VIEWS,
    as_one_of_many,
    workbook_of,
)

NOT_A_FIGURE = re.compile(r"\b(nan|inf|None|NaN|Infinity)\b|#NUM|#DIV|%\(\w+\)")
SAMPLED = {"uncertainty": {"samples": 20}}
FREE = SCREENING | {"costs": dict.fromkeys(ProgrammeCosts.model_fields, 0)}
NO_DALYS = SCREENING | {"dalys": dict.fromkeys(Dalys.model_fields, 0)}
LEVELS = ("less_testing", "high_risk_screening", "community_screening")
OWN = {
    "custom_strategies": [{"key": "own", "name": "Own", "everyone": {"first": "swab"}}],
    "rollouts": [
        {"strategy": "own", "years": 3, "start_up_cost": 900},
        {"strategy": "molecular_all", "coverage_percent": 40},
    ],
}


def in_a_setting(**figures):
    return SCREENING | {"setting": SCREENING["setting"] | figures}


# Some runs are unusual in two ways, to keep these tests short.
ONE_PERSON = in_a_setting(population=1, mdr_percent=0) | {"years": 1}
UNUSUAL = {
    "zero costs": FREE | SAMPLED | {"years": 2},
    "zero costs, many": as_one_of_many(FREE),
    "no DALYs or level": NO_DALYS
    | SAMPLED
    | {"case_finding": dict.fromkeys(("contacts", *LEVELS))},
    "no DALYs, many": as_one_of_many(NO_DALYS),
    "one person for one year": ONE_PERSON,
    "one person for one year, many": as_one_of_many(ONE_PERSON),
    "no population, on site now": in_a_setting(population=None) | {"comparator": "on_site_all"},
    "no population, many": as_one_of_many(in_a_setting(population=None)),
    "some without a population": DISTRICTS
    | {"places": [DISTRICTS["places"][0], {"setting": HIGH, "group": "North"}]}
    | {"comparator": "molecular_all"},
    "all molecular, nobody screened": SCREENING
    | {"programme": {"molecular_percent": 100}}
    | {"case_finding": {level: {"people_percent": 0} for level in LEVELS[1:]}},
    "own strategies, discounted": SCREENING | OWN | {"discount_percent": 30},
    "own strategies, discounted, many": DISTRICTS | OWN | {"discount_percent": 3},
    "hardly any TB": {"setting": {"incidence": 0.1, "mdr_percent": 0, "hiv_percent": 0}},
    "nobody seeks care": FROM_SMEAR | SAMPLED | {"parameters": {"attempts_per_year": 0}},
}
# Each is asked of the Answer, and of the views that it strains most.
QUERIES = [
    ({"budget_change_percent": -100, "among": "all"}, ["plan.xlsx"]),
    ({"budget_change_percent": -8, "budget_years": 1}, ["api"]),
    (
        {"budget_change": 0, "goal": "mdr_cases", "measure": "hiv_tb_incidence"},
        ["options/", "sure/"],
    ),
    ({"budget_change": 1e12, "goal": "cases"}, ["buy/"]),
    ({"per_daly": 0}, ["sure/"]),
]


def assert_reads(visitor, address, query):
    response = visitor.client.get(address, query)
    assert response.status_code == 200, (address, query)
    content = response.content
    if address.endswith(".xlsx"):
        with ZipFile(io.BytesIO(content)) as book:
            content = b"".join(map(book.read, filter(re.compile("xl/[ws]").match, book.namelist())))
    found = NOT_A_FIGURE.search(text := content.decode())
    assert not found, (address, query, text[max(found.start() - 200, 0) : found.end() + 100])


@pytest.mark.parametrize("name", UNUSUAL)
def test_every_view_of_an_unusual_run_reads_at_any_budget(visitor, name):
    path = visitor.run(UNUSUAL[name])
    addresses = {"api": f"/api/v1{path}plan", "plan.xlsx": f"{path}plan.xlsx"}
    if name == "no population, many":
        assert {visitor.client.get(one).status_code for one in addresses.values()} == {400}
        addresses = dict.fromkeys(addresses, path)
    for view in (*VIEWS, "download.csv", "download.xlsx"):
        assert_reads(visitor, path + view, {})
    for query, views in QUERIES:
        for view in ("answer/", *views):
            assert_reads(visitor, addresses.get(view, path + view), {"among": "harmless"} | query)


MARKUP = '=1+1<b>"; x="\r\n</script>%{y}'


@pytest.mark.parametrize(
    ("name", "is_many"), [(MARKUP, False), (MARKUP, True), ("<r>Région & 日本</r>", True)]
)
def test_a_users_text_stays_text(visitor, name, is_many):
    tests = [
        test | {"name": f"{name} {n}"} for n, test in enumerate(XRAY_THEN_ULTRA["custom_tests"])
    ]
    request = {
        "setting": FROM_SMEAR["setting"] | {"name": name},
        "currency": name[:12],
        "exchange_rate": 1,
        "custom_tests": tests,
        "custom_strategies": [XRAY_THEN_ULTRA["custom_strategies"][0] | {"name": name}],
    }
    path = visitor.run(as_one_of_many(request) if is_many else request | SAMPLED)
    one_line, query = (
        " ".join(name.split()),
        {"budget_change_percent": 900, "among": "only-xray_ultra"},
    )
    for view in (*VIEWS, "answer/panel/"):
        page = visitor.open(path + view, **query)
        assert one_line in page.text
        assert not re.search("<[br]>", page.html)
        assert not re.search(r"<(?!br>)|%\{y\}", json.dumps(page.figures))

    download = visitor.download(path, "csv")
    assert re.fullmatch(
        r"""attachment; filename(="[\w.-]+"|\*=utf-8''[\w%.-]+)""", download["Content-Disposition"]
    )
    cells = [cell for row in csv.reader(io.StringIO(download.content.decode())) for cell in row]
    assert not any(cell.startswith("=") for cell in cells)
    in_book = [cell for sheet in visitor.workbook(path) for row in sheet for cell in row]
    assert one_line in [str(cell.value).strip() for cell in in_book]
    assert "f" not in {cell.data_type for cell in in_book}
    plan = workbook_of(visitor, path, formulas=True, **query)
    named = [cell for sheet in plan for row in sheet for cell in row if one_line in str(cell.value)]
    assert {cell.data_type for cell in named} == {"s"}
