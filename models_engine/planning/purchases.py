"""The tests, courses and instruments that a plan needs, and the cash to buy them outright."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class InstrumentKind:
    name: str
    items: list[str]
    tests_a_year: int
    price: float
    now: int | None
    # Each of these clinics needs one, however few tests it runs.
    sites: int = 0

    def needed(self, tests: Array, is_gradual: bool = False) -> Array:
        """Return the instruments for each year's tests. Clinics may open as the tests grow."""
        if not tests.any():
            return np.zeros_like(tests)
        opened = np.maximum.accumulate(tests) / tests.max() if is_gradual else 1
        return whole(np.maximum(tests / self.tests_a_year, self.sites * opened))

    def owned(self, tests_before: Array) -> Array:
        """Return the instruments that the programme has each year without the plan."""
        if self.now is not None:
            return np.full_like(tests_before, self.now)
        return np.maximum.accumulate(self.needed(tests_before))


def instrument_kinds(options: Options, supply: Supply) -> dict[str, InstrumentKind]:
    own = {test.key: test.template for test in options.custom_tests}
    kinds = {}
    for name, (tests, each, dollars) in _DEFAULTS.items():
        given = getattr(supply.instruments, name)
        items = [item for item in tests if item in options.prices() and item not in own]
        if name == LABORATORY:
            items += [key for key, template in own.items() if template in _LABORATORY_TEMPLATES]
        # Without a rate, dollars cannot be added to another currency.
        rate = options.exchange_rate or float(options.is_in_dollars)
        kinds[name] = InstrumentKind(
            name,
            items,
            given.tests_a_year or each,
            converted(dollars, rate) if given.price is None else given.price,
            given.now,
            (supply.sites or 0) if name == CLINIC else 0,
        )
    return kinds


@dataclass(frozen=True)
class InstrumentOrder:
    """Holds one kind's figures by year. Tests include repeats."""

    kind: InstrumentKind
    tests: Array
    tests_before: Array
    needed: Array
    owned: Array

    @property
    def to_buy(self) -> Array:
        return np.diff(np.maximum.accumulate([0, *(self.needed - self.owned)]))

    @property
    def in_unit_costs(self) -> Array:
        """Return what the unit costs of the added tests already pay towards instruments."""
        added = np.maximum(self.tests - self.tests_before, 0)
        return self.kind.price / (LEASE_YEARS * self.kind.tests_a_year) * added


@dataclass(frozen=True)
class Purchases:
    """Holds whole numbers by year. Tests include repeats."""

    tests: Arrays
    courses: Arrays
    # Each test and course without the plan.
    before: Arrays
    # The stock of each to hold, which is bought once and is in no cost.
    buffer: dict[str, float]
    instruments: dict[str, InstrumentOrder]
    extra_cost: Array
    is_gradual: bool

    @property
    def instrument_cost(self) -> Array:
        return np.sum([one.kind.price * one.to_buy for one in self.instruments.values()], axis=0)

    @property
    def in_unit_costs(self) -> Array:
        return np.sum([one.in_unit_costs for one in self.instruments.values()], axis=0)

    @property
    def cash_if_bought(self) -> Array:
        return self.extra_cost + self.instrument_cost - self.in_unit_costs


def purchases(ledger: Ledger, options: Options, supply: Supply, is_gradual: bool) -> Purchases:
    def ordered(quantities: Arrays) -> Arrays:
        return {
            item: whole(used if item in MEDICINES else with_repeats(used, supply))
            for item, used in quantities.items()
            # A pool's cartridges are among the molecular tests.
            if item not in (VISIT, START_UP, POOL if options.from_today else VISIT)
        }

    now = ledger.quantities(before=True)
    needed = {i: n * (n >= GIVEN_UP_BELOW * now[i]) for i, n in ledger.quantities().items()}
    planned, before = ordered(needed), ordered(now)
    instruments = {}
    for name, kind in instrument_kinds(options, supply).items():
        tests, tests_before = (
            np.sum([np.zeros(ledger.years), *(used[i] for i in kind.items if i in used)], axis=0)
            for used in (planned, before)
        )
        counts = kind.needed(tests, is_gradual), kind.owned(tests_before)
        instruments[name] = InstrumentOrder(kind, tests, tests_before, *counts)
    return Purchases(
        tests={item: used for item, used in planned.items() if item not in MEDICINES},
        courses={item: used for item, used in planned.items() if item in MEDICINES},
        before=before,
        buffer={i: float(whole(n[0] * supply.buffer_percent / 100)) for i, n in planned.items()},
        instruments=instruments,
        extra_cost=ledger.extra_cost,
        is_gradual=is_gradual,
    )


def with_repeats(tests: Array, supply: Supply) -> Array:
    return (1 + supply.repeat_percent / 100) * tests


def whole(amounts: Array) -> Array:
    """Round up, but not for the last digits of a sum."""
    return np.ceil(np.round(amounts, 6)) + 0.0
