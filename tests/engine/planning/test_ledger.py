import numpy as np
import pytest

from models_engine.diagnostics.inputs.options import ProgrammeOptions
from models_engine.planning.ledger import Ledger, Line, lines_of
from models_engine.planning.purchases import Purchases
from models_engine.planning.question import Supply
from tests.examples import ULTRA, XRAY


def line(item, planned, before=(0, 0, 0), price=1):
    return Line(item, price, np.array(planned, float), np.array(before, float))


def ledger_of(tests, treatment):
    """From each year's changes."""
    now = np.full(3, 100)
    return Ledger([line("smear", now + tests, now), line("first_line", now + treatment, now)])


def test_savings_on_treatment_are_kept_apart():
    ledger = ledger_of([10, 10, 10], [5, 0, -8])
    assert ledger.new_spending.tolist() == [15, 10, 10]
    assert ledger.treatment_savings.tolist() == [0, 0, 8]
    assert ledger.extra_cost.tolist() == [15, 10, 2]


def test_areas_with_their_own_prices_add_up():
    used = np.array([[1.0, 2, 3]] * 3)
    lines = lines_of("smear", np.array([2, 5, 2]), used, used)
    assert [(one.price, one.planned.tolist()) for one in lines] == [(2, [2, 4, 6]), (5, [1, 2, 3])]
    assert Ledger(lines).cost.tolist() == [9, 18, 27]


SCALE_UP = [
    line("molecular", [2000, 4000, 3000], [1000, 1000, 1000]),
    line("first_line", [10.2, 10, 10]),
    *(line(item, [9e5, 9e5, 9e5]) for item in ("visit", "smear", "xray", "lam", "swab")),
]


def bought_for(lines, options=None, is_gradual=False, **supply):
    options = options or ProgrammeOptions(case_finding={})
    return Purchases(Ledger(lines), options, Supply.parse(supply), is_gradual)


def test_each_kind_has_its_own_instruments_and_none_is_bought_twice():
    bought = bought_for(SCALE_UP, instruments={"laboratory": {"tests_a_year": 1000}})
    assert bought.tests["molecular"].tolist() == [2200, 4400, 3300]
    assert bought.courses["first_line"].tolist() == [11, 10, 10]
    assert "visit" not in bought.tests
    assert bought.instruments["laboratory"].needed.tolist() == [3, 5, 4]
    assert {kind: one.to_buy.tolist() for kind, one in bought.instruments.items()} == {
        "laboratory": [1, 2, 0],
        "clinic": [0, 0, 0],
        "swab_reader": [2475, 0, 0],
        "clinic_xray": [198, 0, 0],
        "screening_xray": [0, 0, 0],
    }
    owned = bought_for(SCALE_UP, instruments={"laboratory": {"now": 3}})
    assert owned.instruments["laboratory"].to_buy.tolist() == [0, 1, 0]


def test_cash_if_bought_counts_nothing_twice():
    bought = bought_for([line("screening_xray", [30_000] * 3, price=4)], repeat_percent=0)
    assert bought.instrument_cost.tolist() == [150_000, 0, 0]
    # Each year's unit costs hold a fifth of the two machines.
    assert bought.cash_if_bought.tolist() == [240_000, 90_000, 90_000]


def test_default_prices_follow_the_exchange_rate_and_the_users_do_not():
    rupees = ProgrammeOptions.parse({"currency": "INR", "exchange_rate": 80})
    bought = bought_for(SCALE_UP, rupees, instruments={"swab_reader": {"price": 5}})
    prices = [bought.instruments[kind].price for kind in ("laboratory", "swab_reader")]
    assert prices == [80 * 17_000, 5]
    costs = {item: 81 * cost for item, cost in ProgrammeOptions.dollar_costs().items()}
    without_a_rate = ProgrammeOptions.parse({"currency": "INR", "costs": costs})
    assert bought_for(SCALE_UP, without_a_rate).instruments["laboratory"].price == 0


@pytest.mark.parametrize(("is_gradual", "needed"), [(False, [40, 40, 40]), (True, [20, 40, 40])])
def test_every_clinic_that_tests_on_site_needs_an_instrument(is_gradual, needed):
    bought = bought_for([line("molecular_on_site", [500, 1000, 900])], None, is_gradual, sites=40)
    assert bought.instruments["clinic"].needed.tolist() == needed


def test_a_programme_whose_tests_grow_anyway_buys_nothing_for_the_plan():
    growing = [2000, 4000, 9000]
    assert not bought_for([line("molecular", growing, growing)]).instrument_cost.any()


def test_the_users_own_tests_need_instruments_only_if_known_to():
    own = {"key": "xpert", "name": "Mine", "template": None, "price": 1, "days": 1, "loss": 0}
    own |= {"sensitivity_smear_positive": 1, "sensitivity_smear_negative": 1, "specificity": 1}
    options = ProgrammeOptions(custom_tests=[XRAY, ULTRA, own])
    bought = bought_for([line(test.key, [1, 1, 1]) for test in options.custom_tests], options)
    assert bought.instruments["laboratory"].items == ["molecular", "xpert_ultra"]


def test_the_buffer_is_a_share_of_the_first_years_orders():
    buffer = bought_for(SCALE_UP, buffer_percent=50).buffer
    assert (buffer["molecular"], buffer["first_line"]) == (1100, 6)
