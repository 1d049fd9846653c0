import numpy as np
import pytest
from models_engine.diagnostics.decision.ledger import Budget, Ledger, Line, overruns
from models_engine.diagnostics.decision.purchases import Supply, purchases

from models_engine.diagnostics.inputs.options import ProgrammeOptions
from tests.examples import ULTRA, XRAY


def line(item, planned, before=(0, 0, 0), price=1):
    return Line(item, price, np.array(planned, float), np.array(before, float))


def ledger_of(tests, treatment, visits=(0, 0, 0)):
    """From each year's changes."""
    now, visits = np.full(3, 100), np.add(100, visits)
    changed = [line("smear", now + tests, now), line("first_line", now + treatment, now)]
    return Ledger([*changed, line("visit", visits, visits)])


def test_savings_on_treatment_are_kept_apart():
    ledger = ledger_of([10, 10, 10], [5, 0, -8])
    assert ledger.new_spending.tolist() == [15, 10, 10]
    assert ledger.treatment_savings.tolist() == [0, 0, 8]
    assert ledger.extra_cost.tolist() == [15, 10, 2]


def test_areas_with_their_own_prices_add_up():
    areas = [
        Ledger([line("smear", [1, 2, 3], price=p), line("visit", [1, 1, 1])]) for p in (2, 5, 2)
    ]
    joined = Ledger.joined(areas)
    assert [(one.item, one.price) for one in joined.lines] == [
        ("smear", 2),
        ("smear", 5),
        ("visit", 1),
    ]
    assert joined.cost.tolist() == [12, 21, 30]


@pytest.mark.parametrize(
    ("changes", "budget", "expected"),
    [
        (([10, 10, 10], [0, 0, 0]), (10, "year_1"), []),
        (([10, 12, 11], [0, 0, 0]), (10, "year_1"), [("extra_cost", 1, 12)]),
        (([14, 14, 13], [-4, -6, -8]), (10, "year_1"), [("new_spending", 0, 14)]),
        (([10, 10, 10], [0, 0, 0], [0, 3, 6]), (10, "year_1"), [("total_cost", 2, 316)]),
        (([34, -7, -7], [0, 0, 0]), (20, "horizon"), [("extra_cost", 0, 34)]),
        (([12, 4, 4], [0, 0, 0]), (21, "horizon"), [("even_share", 0, 12)]),
        (([9, 9, 9], [-3, -3, -3]), (18, "horizon"), [("new_spending", 2, 27)]),
        (([-15, -12, -9], [0, 0, 0]), (-15, "year_1"), [("extra_cost", 2, -9)]),
        (([-5, -5, -5], [0, 0, 0]), (-15, "horizon"), []),
    ],
)
def test_a_year_that_needs_more_than_was_given_is_found(changes, budget, expected):
    found = overruns(ledger_of(*changes), Budget(*budget))
    assert [(one.kind, one.year, one.needed) for one in found] == expected


SCALE_UP = [
    line("molecular", [2000, 4000, 3000], [1000, 1000, 1000]),
    line("first_line", [10.2, 10, 10]),
    *(line(item, [9e5, 9e5, 9e5]) for item in ("visit", "smear", "xray", "lam", "swab")),
]


def test_only_molecular_tests_need_instruments_and_none_is_bought_twice():
    bought = purchases(Ledger(SCALE_UP), ProgrammeOptions(), Supply(tests_per_instrument=1000))
    assert bought.tests["molecular"].tolist() == [2200, 4400, 3300]
    assert bought.courses["first_line"].tolist() == [11, 10, 10]
    assert "visit" not in bought.tests
    assert bought.instruments_needed.tolist() == [3, 5, 4]
    assert (bought.instruments_now, bought.instruments_to_buy.tolist()) == (2, [1, 2, 0])
    owned = purchases(Ledger(SCALE_UP), ProgrammeOptions(), Supply(instruments_now=3))
    assert owned.instruments_to_buy.tolist() == [0, 1, 0]


def test_every_clinic_that_tests_on_site_needs_an_instrument():
    ledger = Ledger([line("molecular_on_site", [500, 1000, 900])])
    bought = purchases(ledger, ProgrammeOptions(), Supply(sites=40))
    assert bought.instruments_needed.tolist() == [20, 40, 40]


def test_the_users_own_tests_need_instruments_only_if_known_to():
    own = {"key": "xpert", "name": "Mine", "template": None, "price": 1, "days": 1, "loss": 0}
    own |= {"sensitivity_smear_positive": 1, "sensitivity_smear_negative": 1, "specificity": 1}
    options = ProgrammeOptions(custom_tests=[XRAY, ULTRA, own])
    ledger = Ledger([line(test.key, [1, 1, 1]) for test in options.custom_tests])
    bought = purchases(ledger, options, Supply())
    assert (bought.in_laboratory, bought.unknown) == (["xpert_ultra"], ["xpert"])
