"""The tests, courses and instruments that a plan needs, and the cash to buy them outright."""

import numpy as np

from models_engine.diagnostics.inputs.case_finding import PREVENTIVE_COURSE
from models_engine.diagnostics.inputs.options import Options, converted
from models_engine.diagnostics.inputs.strategies import POOL
from models_engine.diagnostics.result import START_UP
from models_engine.model import Array, Arrays
from models_engine.planning.ledger import COURSES, VISIT, Ledger
from models_engine.planning.question import Supply

MEDICINES = (*COURSES, PREVENTIVE_COURSE)
LABORATORY, CLINIC = "laboratory", "clinic"
# Actions' changes are added up, which leaves a little more or less than none of an item that they
# replace. Below this share of what is used now, none is ordered.
GIVEN_UP_BELOW = 0.01
# Unit costs spread an instrument's price over this many years.
LEASE_YEARS = 5
# For each kind: the built-in tests that it runs, its tests a year, and its price in US dollars.
_DEFAULTS = {
    # The median site in 29 high-burden countries ran this many in 2023.
    LABORATORY: (("molecular", "xpert"), 1_312, 17_000),
    CLINIC: (("molecular_on_site", "same_day_xpert"), 400, 10_000),
    "swab_reader": (("swab",), 400, 400),
    "clinic_xray": (("xray",), 5_000, 75_000),
    "screening_xray": (("screening_xray",), 15_000, 75_000),
}
_LABORATORY_TEMPLATES = ("xpert_ultra", "truenat")


class InstrumentOrder:
    """Holds one kind of instrument's figures, most of them by year."""

    def __init__(self, name: str, options: Options, supply: Supply, bought: "Purchases") -> None:
        tests, each, dollars = _DEFAULTS[name]
        given, own = getattr(supply.instruments, name), {t.key: t for t in options.custom_tests}
        self.items = [item for item in tests if item in options.prices() and item not in own]
        if name == LABORATORY:
            self.items += [key for key in own if own[key].template in _LABORATORY_TEMPLATES]
        # Without a rate, dollars cannot be added to another currency.
        rate = options.exchange_rate or float(options.is_in_dollars)
        self.price: float = converted(dollars, rate) if given.price is None else given.price
        self.tests_a_year: int = given.tests_a_year or each
        self.now: int | None = given.now
        # Each of these clinics needs one, however few tests it runs.
        self._sites = (supply.sites or 0) if name == CLINIC else 0

        self.tests, self.tests_before = (
            sum((used[item] for item in self.items if item in used), np.zeros(bought.years))
            for used in (bought.planned, bought.before)
        )
        self.needed = self._enough_for(self.tests, bought.is_gradual)
        enough = np.maximum.accumulate(self._enough_for(self.tests_before))
        # What the programme has without the plan.
        self.owned = enough if self.now is None else np.full_like(enough, self.now)
        self.to_buy = np.diff(np.maximum.accumulate([0, *(self.needed - self.owned)]))
        # What the unit costs of the added tests already pay towards instruments.
        added = np.maximum(self.tests - self.tests_before, 0)
        self.in_unit_costs = self.price / (LEASE_YEARS * self.tests_a_year) * added

    def _enough_for(self, tests: Array, is_gradual: bool = False) -> Array:
        """Return the instruments for each year's tests. Clinics may open as the tests grow."""
        if not tests.any():
            return np.zeros_like(tests)
        opened = np.maximum.accumulate(tests) / tests.max() if is_gradual else 1
        return whole(np.maximum(tests / self.tests_a_year, self._sites * opened))


class Purchases:
    """Holds whole numbers by year, with the plan and before it. Tests include repeats."""

    def __init__(self, ledger: Ledger, options: Options, supply: Supply, is_gradual: bool) -> None:
        def ordered(quantities: Arrays) -> Arrays:
            return {
                item: whole(used if item in MEDICINES else with_repeats(used, supply))
                for item, used in quantities.items()
                # A pool's cartridges are among the molecular tests.
                if item not in (VISIT, START_UP, POOL if options.from_today else VISIT)
            }

        now = ledger.quantities(before=True)
        needed = {i: n * (n >= GIVEN_UP_BELOW * now[i]) for i, n in ledger.quantities().items()}
        self.planned, self.before = ordered(needed), ordered(now)
        self.years, self.is_gradual = ledger.years, is_gradual
        self.tests = {item: n for item, n in self.planned.items() if item not in MEDICINES}
        self.courses = {item: n for item, n in self.planned.items() if item in MEDICINES}
        # The stock of each to hold, which is bought once and is in no cost.
        self.buffer = {
            item: float(whole(n[0] * supply.buffer_percent / 100))
            for item, n in self.planned.items()
        }
        self.instruments = {n: InstrumentOrder(n, options, supply, self) for n in _DEFAULTS}
        orders = self.instruments.values()
        self.instrument_cost = np.sum([one.price * one.to_buy for one in orders], axis=0)
        self.in_unit_costs = np.sum([one.in_unit_costs for one in orders], axis=0)
        self.cash_if_bought = ledger.extra_cost + self.instrument_cost - self.in_unit_costs


def with_repeats(tests: Array, supply: Supply) -> Array:
    return (1 + supply.repeat_percent / 100) * tests


def whole(amounts: Array) -> Array:
    """Round up, but not for the last digits of a sum."""
    return np.ceil(np.round(amounts, 6)) + 0.0
