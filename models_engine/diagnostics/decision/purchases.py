"""The tests, courses and instruments that a plan needs. None of this adds to its cost."""

from dataclasses import dataclass

import numpy as np

from models_engine.diagnostics.decision.ledger import COURSES, START_UP, VISIT, Ledger
from models_engine.diagnostics.inputs.options import Options
from models_engine.inputs import PERCENT, Inputs, declare
from models_engine.model import Array, Arrays
from models_engine.text import gettext_noop as _

# Tests that run on a GeneXpert or Truelab. Swab tests have small devices of their own.
_IN_A_LABORATORY = ("molecular", "xpert")
_ON_SITE = ("molecular_on_site", "same_day_xpert")
_MOLECULAR_TEMPLATES = ("xpert_ultra", "truenat")


class Supply(Inputs):
    instruments_now: int | None = declare(
        None,
        _("Molecular instruments that we have"),
        _("Working GeneXpert or Truenat machines."),
        ge=0,
        le=10_000_000,
    )
    tests_per_instrument: int = declare(
        1312,
        _("Tests per instrument a year"),
        _("Busy laboratories run far more, and small clinics fewer."),
        source=_("the median site in 29 high-burden countries in 2023"),
        ge=1,
        le=1_000_000,
    )
    sites: int | None = declare(
        None,
        _("Clinics that will test on site"),
        _("Each needs its own instrument, however few tests it runs."),
        ge=1,
        le=10_000_000,
    )
    repeat_percent: float = declare(
        10,
        _("Allowance for repeat tests"),
        _("For errors and invalid results."),
        unit=PERCENT,
        # xgettext: no-python-format
        source=_("7% to 11% of Xpert runs failed in programmes"),
        ge=0,
        le=100,
    )


@dataclass(frozen=True)
class Purchases:
    """Whole numbers, by year."""

    tests: Arrays  # with repeats
    courses: Arrays
    instruments_needed: Array
    instruments_to_buy: Array
    # As given, or else as many as the first year would need without the plan.
    instruments_now: int
    # Each test and course in the first year without the plan.
    before: dict[str, float]
    # The tests that run on molecular instruments, and the user's own, of which that is not known.
    in_laboratory: list[str]
    on_site: list[str]
    unknown: list[str]

    @property
    def molecular_tests(self) -> Array:
        tests = (self.tests[item] for item in self.in_laboratory + self.on_site)
        return sum(tests, np.zeros_like(self.instruments_needed))

    @property
    def molecular_tests_before(self) -> float:
        return sum(self.before[item] for item in self.in_laboratory + self.on_site)

    @property
    def has_on_site(self) -> bool:
        return any(self.tests[item].any() for item in self.on_site)


def purchases(ledger: Ledger, options: Options, supply: Supply) -> Purchases:
    tests = [item for item in ledger.quantities() if item not in (VISIT, START_UP, *COURSES)]
    courses = [item for item in ledger.quantities() if item in COURSES]
    own = {test.key: test.template for test in options.custom_tests}
    on_site = [item for item in tests if item in _ON_SITE and item not in own]
    in_laboratory = [
        item
        for item in tests
        if (own[item] in _MOLECULAR_TEMPLATES if item in own else item in _IN_A_LABORATORY)
    ]

    def ordered(quantities: Arrays) -> Arrays:
        with_repeats = 1 + supply.repeat_percent / 100
        return {item: whole(with_repeats * quantities[item]) for item in tests} | {
            item: whole(quantities[item]) for item in courses
        }

    def instruments(orders: Arrays, sites: int | None) -> Array:
        at_clinics, in_laboratories = (
            sum((orders[item] for item in items), np.zeros(ledger.years))
            for items in (on_site, in_laboratory)
        )
        for_clinics = at_clinics / supply.tests_per_instrument
        if sites and at_clinics.any():
            opened = np.maximum.accumulate(at_clinics) / at_clinics.max()
            for_clinics = np.maximum(for_clinics, sites * opened)
        return whole(for_clinics) + whole(in_laboratories / supply.tests_per_instrument)

    planned, before = ordered(ledger.quantities()), ordered(ledger.quantities(before=True))
    needed = instruments(planned, supply.sites)
    now = supply.instruments_now
    now = int(instruments(before, None)[0]) if now is None else now
    return Purchases(
        tests={item: planned[item] for item in tests},
        courses={item: planned[item] for item in courses},
        instruments_needed=needed,
        instruments_to_buy=np.diff(np.maximum.accumulate([now, *needed])),
        instruments_now=now,
        before={item: float(yearly[0]) for item, yearly in before.items()},
        in_laboratory=in_laboratory,
        on_site=on_site,
        unknown=[item for item in tests if item in own and not own[item]],
    )


def whole(amounts: Array) -> Array:
    """Rounded up, but not for the last digits of a sum."""
    return np.ceil(np.round(amounts, 6)) + 0.0
