"""Which plans are offered, and the properties that every plan must have."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from threading import Event

import numpy as np
import pytest

from models_engine.caching import cached_property
from models_engine.planning import choose
from tests.engine.planning.asking import DISTRICTS, MUCH_TESTING, WITH_CASE_FINDING, mix_of, plan_of

EITHER = pytest.mark.parametrize(
    "request_", [WITH_CASE_FINDING, MUCH_TESTING, DISTRICTS], ids=["one", "much testing", "many"]
)
HARMLESS = {"among": "harmless", "goal": "dalys"}


def levels_of(plan):
    return {package.level for package in plan.changes}


@EITHER
def test_a_larger_rise_never_averts_less_and_harms_nobody(request_):
    plans = [plan_of(request_, budget_change_percent=p, **HARMLESS) for p in range(0, 300, 7)]
    assert all(b.averted("dalys") >= a.averted("dalys") for a, b in pairwise(plans))
    assert plans[-1].averted("dalys") > plans[1].averted("dalys") > 0
    for plan in plans:
        assert (plan.areas.averted("deaths")[plan.shares > 0] >= 0).all()
        assert (plan.areas.averted("cases")[plan.shares > 0] >= 0).all()
        assert "less_testing" not in levels_of(plan)


@EITHER
def test_a_deeper_cut_never_lowers_deaths_and_buys_no_instruments(request_):
    plans = [plan_of(request_, budget_change_percent=-p, **HARMLESS) for p in range(1, 40, 3)]
    assert all(b.averted("deaths") <= a.averted("deaths") < 0 for a, b in pairwise(plans))
    for plan in plans:
        assert plan.fits
        assert not plan.purchases.instrument_cost.any()


@EITHER
def test_without_added_tests_the_cash_is_the_extra_cost(request_):
    for option in ("current", "current_with_30_percent_less_testing"):
        plan = plan_of(request_, option=option)
        assert plan.purchases.cash_if_bought.tolist() == plan.ledger.extra_cost.tolist()


def test_screening_does_not_hide_a_worse_test():
    free, harmless = (
        plan_of(MUCH_TESTING, budget_change_percent=10, goal="dalys", among=among)
        for among in ("all", "harmless")
    )
    assert plan_of(MUCH_TESTING, option="xray_then_molecular").averted("deaths") < 0
    assert "xray_then_molecular" in {one.option for one in free.changes}
    assert "xray_then_molecular" not in {one.option for one in harmless.changes}


def test_screening_that_treats_more_without_tb_than_with_it_is_not_offered():
    plan = plan_of(DISTRICTS, budget_change_percent=5000, **HARMLESS)
    row = plan.areas.keys.index("on_site_all_with_community_screening")
    wrongly, rightly = (
        plan.areas.series(name)[row, :, 0]
        for name in ("screened_treated_without_tb", "found_by_screening")
    )
    assert plan.shares[row].tolist() == (wrongly <= rightly).tolist() == [1, 1, 0, 1]


def test_a_cut_uses_a_cheaper_test_only_if_its_instruments_are_there():
    asked = {"budget_change_percent": -10, **HARMLESS}
    assert levels_of(plan_of(MUCH_TESTING, **asked)) == {"less_testing"}
    equipped = plan_of(MUCH_TESTING, instruments={"clinic_xray": {"now": 10_000}}, **asked)
    assert "xray_then_molecular" in {one.option for one in equipped.changes}
    assert not equipped.purchases.instruments["clinic_xray"].to_buy.any()


@EITHER
def test_less_testing_is_only_for_a_cut(request_):
    for question in ({"per_daly": 0}, {"budget_change_percent": 0}, {"budget_change_percent": 30}):
        assert "less_testing" not in levels_of(plan_of(request_, **question))
    assert "less_testing" in levels_of(plan_of(request_, budget_change_percent=-40))


@pytest.mark.parametrize("request_", [WITH_CASE_FINDING, DISTRICTS], ids=["one", "many"])
@pytest.mark.parametrize(
    ("without", "percent", "gone"),
    [
        ("swab", 15, "swab_replaces_smear"),
        ("swab_replaces_smear", 15, "swab_replaces_smear"),
        ("lam, community_screening", 900, "community_screening"),
        ("screening_xray", 900, "_screening"),
        ("molecular_on_site", 900, "on_site"),
        ("less_testing", -30, "less_testing"),
    ],
)
def test_an_option_a_level_or_a_test_can_be_left_out(request_, without, percent, gone):
    asked = {"budget_change_percent": percent, **HARMLESS}
    assert any(gone in key for key in mix_of(plan_of(request_, **asked)))
    assert not any(gone in key for key in mix_of(plan_of(request_, without=without, **asked)))


def test_the_comparator_cannot_be_left_out():
    plan = plan_of(WITH_CASE_FINDING, budget_change_percent=0, without="current", **HARMLESS)
    assert mix_of(plan) == {"current": 1}


def test_a_plan_for_many_places_is_searched_for_once(monkeypatch):
    searches, allocate = [], choose.allocate
    monkeypatch.setattr(choose, "allocate", lambda *given: searches.append(1) or allocate(*given))
    first, again = (plan_of(DISTRICTS, budget_change=123_456.7, sites=n) for n in (5, 9))
    assert len(searches) == 1
    assert np.array_equal(first.shares, again.shares)


def test_a_slow_cached_property_holds_up_no_other_object():
    started, release = Event(), Event()

    class Search:
        def __init__(self, is_slow):
            self.is_slow = is_slow

        @cached_property
        def answer(self):
            started.set()
            return release.wait(30) if self.is_slow else "quick"

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(lambda: Search(True).answer)
        started.wait(30)
        assert Search(False).answer == "quick"
        assert not slow.done()
        release.set()
        assert slow.result() is True
