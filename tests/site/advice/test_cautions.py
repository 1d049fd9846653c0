"""Each caution is given where it holds, and not in a case that differs only in that."""

import pytest

from flexdx.advice import cautions
from flexdx.advice.context import Advice
from tests.engine.planning.asking import DISTRICTS, WITH_CASE_FINDING, result_of
from tests.examples import HIGH, TODAY
from tests.site.advice.asking import plan_of, workbook_of
from tests.stored_runs import earlier_rules

ONE, SMEAR = WITH_CASE_FINDING, {"setting": HIGH | {"population": 2e6}}
MANY_FROM_SMEAR = {"model": "places", "places": DISTRICTS["places"]}
SWAB_ONLY = {"key": "swab_only", "name": "Swab only", "everyone": {"first": "swab"}}
WHO = {"code": "ATL", "name": "Atlantis", "year": 2024}


def rise(percent, **more):
    return {"budget_change_percent": percent} | more


def with_setting(request, **values):
    return request | {"setting": request["setting"] | values}


def with_place(request, programme=None, **values):
    place = {"setting": HIGH | {"name": "Fir", "population": 1e5} | values, "programme": programme}
    return request | {"places": [*request["places"], place]}


def cautions_of(source, query):
    result = result_of(source) if isinstance(source, dict) else source
    advice = Advice(result, {"start_year": "2027"} | {k: str(v) for k, v in query.items()})
    advice.form.raise_errors()
    return cautions.worded(advice)


def stored_by(version, request):
    return result_of(request).model_copy(update={"engine_version": version})


XRAY = {"option": "xray_then_molecular"}
ON_SITE = {"option": "on_site_all"}
MOLECULAR = {"option": "molecular_all"}
COMMUNITY = rise(5000)
HIGH_HIV = with_setting(TODAY, incidence=430, hiv_among_tb_percent=55, population=6e7)
HIGH_HIV |= {"programme": {"molecular_percent": 60}}
ROLLED_OUT = SMEAR | {"rollouts": [{"strategy": "xpert_all", "years": 2}]}
SLOW = SMEAR | {"rollouts": [{"strategy": "same_day_xpert", "years": 5}]}
DEAR_TESTS = ONE | {"costs": {"swab": 60, "molecular": 60, "molecular_on_site": 90}}
NO_SMEAR_IN_FIR = with_place(DISTRICTS, {"molecular_percent": 100}, hiv_percent=0)
# A code, some of its words, whether it comes first, a case with it, and a case without it.
CASES = [
    ("unsuitable_setting", "under 20", True, (with_setting(SMEAR, incidence=10), {}), (SMEAR, {})),
    (
        "unsuitable_setting",
        "Fir: Pulmonary incidence is under 20",
        True,
        (with_place(MANY_FROM_SMEAR, incidence=10), {}),
        (MANY_FROM_SMEAR, {}),
    ),
    (
        "unsuitable_setting",
        "Fir: Pulmonary incidence is under 20",
        True,
        (with_place(DISTRICTS, incidence=22), {}),
        (DISTRICTS, {}),
    ),
    ("doubtful_hiv", "45%", True, (with_setting(SMEAR, hiv_percent=45), {}), (SMEAR, {})),
    ("unconverted_costs", "INR", True, (SMEAR | {"currency": "INR"}, {}), (SMEAR, {})),
    (
        "bad_fit",
        "leaves no room",
        True,
        (TODAY | {"programme": {"molecular_percent": 50, "notifications": 400}}, {}),
        (ONE, {}),
    ),
    ("bad_fit", "Fir", True, (with_place(DISTRICTS, {"notifications": 900}), {}), (DISTRICTS, {})),
    (
        "failed_check",
        "mortality",
        True,
        (SMEAR | {"estimates": WHO | {"mortality": 2}}, {}),
        (SMEAR | {"estimates": WHO | {"mortality": 50}}, {}),
    ),
    ("harm", "TB deaths rise by", True, (ONE, XRAY), (ONE, ON_SITE)),
    ("harm", "TB cases rise by", False, (DISTRICTS, rise(-15)), (DISTRICTS, rise(15))),
    (
        "harm_in_some_areas",
        "Areas that get",
        True,
        (SMEAR, rise(-5, among="all", comparator="xpert_all")),
        (SMEAR, rise(15, comparator="xpert_all")),
    ),
    (
        "harm_in_some_areas",
        "These places",
        True,
        (MANY_FROM_SMEAR, rise(0, among="all", comparator="xpert_all")),
        (MANY_FROM_SMEAR, rise(0, comparator="xpert_all")),
    ),
    (
        "resistance_harm",
        "without a resistance result",
        True,
        (ONE | {"custom_strategies": [SWAB_ONLY]}, {"option": "swab_only"}),
        (ONE | {"custom_strategies": [SWAB_ONLY]}, ON_SITE),
    ),
    (
        "rows_left_out",
        "1 row",
        True,
        (with_place(MANY_FROM_SMEAR, incidence_change_percent=-90), {}),
        (MANY_FROM_SMEAR, {}),
    ),
    (
        "no_population",
        "Fir",
        True,
        (with_place(MANY_FROM_SMEAR, population=None), {}),
        (MANY_FROM_SMEAR, {}),
    ),
    ("does_not_fit", "does not fit", True, (ONE, rise(2) | ON_SITE), (ONE, rise(90) | ON_SITE)),
    ("changed_prices", "US$\xa09", False, (ONE, {"costs.swab": 9}), (ONE, {"costs.swab": 8})),
    (
        "instrument_cash",
        "outright, costs in 2027",
        False,
        (ONE, rise(60, budget_years=1, sites=5000) | ON_SITE),
        (ONE, rise(60, budget_years=1, **{"instruments.clinic.now": 5000}) | ON_SITE),
    ),
    (
        "low_prevalence",
        "0.5%",
        False,
        (ONE, COMMUNITY),
        (with_setting(ONE, incidence=700), COMMUNITY),
    ),
    ("low_prevalence", "Elm and Yew", False, (DISTRICTS, COMMUNITY), (DISTRICTS, ON_SITE)),
    (
        "costly_step",
        "up to US$\xa0500",
        False,
        (ONE | {"gdp_per_head": 1000}, rise(300)),
        (ONE | {"gdp_per_head": 1000}, rise(5)),
    ),
    (
        "costly_step",
        "healthy year",
        False,
        (DISTRICTS | {"gdp_per_head": 1000}, rise(300)),
        (DISTRICTS | {"gdp_per_head": 1000}, rise(5)),
    ),
    (
        "over_budget",
        "In 2031 it needs",
        False,
        (SLOW, rise(25, budget_years=1)),
        (SLOW, rise(900, budget_years=1)),
    ),
    ("over_budget", "saves only", False, (ONE, rise(-15)), (ONE, rise(5000))),
    ("needs_savings", "on treatment", False, (ONE, rise(-15)), (ONE, rise(5000))),
    ("no_local_prices", "GDP per head", False, (ONE, {}), (ONE | {"gdp_per_head": 1000}, {})),
    ("smear_first", "screening first", False, (DEAR_TESTS, rise(30)), (ONE, rise(5000))),
    (
        "pooling_alone",
        "Fir",
        False,
        (NO_SMEAR_IN_FIR, rise(0, without="contacts")),
        (NO_SMEAR_IN_FIR, rise(5000)),
    ),
    ("weak_evidence", "Pooling is new", False, (ONE, rise(-15)), (ONE, rise(-15, without="pool"))),
    ("xray_triage", "normal X-ray", False, (ONE, XRAY), (ONE, COMMUNITY)),
    ("weak_evidence", "swab", False, (ONE, rise(4)), (ONE, MOLECULAR)),
    ("weak_evidence", "screening", False, (DISTRICTS, COMMUNITY), (DISTRICTS, MOLECULAR)),
    (
        "weak_evidence",
        "on site",
        False,
        (ONE, ON_SITE),
        (ONE | {"tests": {"molecular_on_site": {"loss": 0.1}}}, ON_SITE),
    ),
    ("weak_prices", "Chest X-ray", False, (ONE, XRAY), (ONE, {"option": "current"})),
    ("starts_from_smear", "WHO now advises", False, (MANY_FROM_SMEAR, {}), (DISTRICTS, {})),
    ("modelled_budget", "as a sum", False, (ONE, rise(-5)), (ONE, {"budget_change": -1e5})),
    (
        "other_goal",
        "deaths as the goal",
        False,
        (HIGH_HIV, rise(0, goal="cases")),
        (HIGH_HIV, rise(0, goal="deaths")),
    ),
    (
        "own_pace",
        "own pace",
        False,
        (ROLLED_OUT, {"option": "xpert_all", "reach_by": 2030}),
        (ROLLED_OUT, {"option": "mods_tla", "reach_by": 2030}),
    ),
]
# This needs a result that no request gives today.
TESTED_BELOW = {"corrected_model"}


@pytest.mark.parametrize(("code", "words", "comes_first", "with_it", "without_it"), CASES)
@earlier_rules()
def test_a_caution_is_given_only_where_it_holds(code, words, comes_first, with_it, without_it):
    given = [one for one in cautions_of(*with_it) if one.code == code and words in one.full_text]
    assert [one.comes_first for one in given[:1]] == [comes_first]
    assert code not in [one.code for one in cautions_of(*without_it)]


def test_every_caution_has_a_test():
    assert {case[0] for case in CASES} | TESTED_BELOW == set(cautions._WORDING)


def test_a_run_is_of_an_earlier_model_only_if_its_own_model_has_changed():
    for request, is_earlier in ((TODAY, True), (SMEAR, False)):
        codes = [one.code for one in cautions_of(stored_by("1.1.0", request), rise(10))]
        assert ("corrected_model" in codes) == is_earlier


@pytest.mark.parametrize("request_", [ONE, DISTRICTS], ids=["one", "many"])
@earlier_rules()
def test_the_page_brief_workbook_and_api_read_one_ranked_list(visitor, request_):
    path, query = visitor.run(request_ | {"currency": "INR"}), rise(40, start_year=2027)
    listed = plan_of(visitor, path, **query)["cautions"]
    weights, texts = [one["weight"] for one in listed], [one["text"] for one in listed]
    assert len(listed) > 2
    assert weights == sorted(weights, reverse=True)
    cover = [cell.value for cell in workbook_of(visitor, path, **query).worksheets[0]["A"]]
    assert [text for text in cover if text in texts] == texts
    for view in ("sure/", "brief/"):
        page = visitor.open(path + view, **query).text
        places = [page.index(" ".join(text.split())) for text in texts]
        assert places == sorted(places)
    assert f"{len(texts) - 2} more caution" in visitor.open(path, **query).text
