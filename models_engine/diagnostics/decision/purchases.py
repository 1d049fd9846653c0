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
    """Whole numbers, by year. Only what the plan uses is listed."""

    tests: Arrays  # with repeats
    courses: Arrays
    # The tests that run on molecular instruments, and the user's own, of which that is not known.
    molecular: list[str]
    unknown: list[str]
    has_on_site: bool
    instruments_needed: Array
    instruments_to_buy: Array
    # As given, or else as many as the first year would need without the plan.
    instruments_now: int
    molecular_tests_before: float  # in the first year, with repeats


def purchases(ledger: Ledger, options: Options, supply: Supply) -> Purchases:
    with_repeats = 1 + supply.repeat_percent / 100
    planned = {item: used for item, used in ledger.quantities().items() if used.any()}
    tests = [item for item in planned if item not in (VISIT, START_UP, *COURSES)]
    built_in = options.costs.declarations()
    on_site = [key for key in _ON_SITE if key in built_in]
    in_laboratory = [key for key in _IN_A_LABORATORY if key in built_in]
    in_laboratory += [t.key for t in options.custom_tests if t.template in _MOLECULAR_TEMPLATES]

    def runs(quantities: Arrays, items: list[str]) -> Array:
        return with_repeats * sum((quantities.get(i, 0) for i in items), np.zeros(ledger.years))

    def instruments(quantities: Arrays, sites: int | None) -> Array:
        at_clinics = runs(quantities, on_site)
        for_clinics = at_clinics / supply.tests_per_instrument
        if sites and at_clinics.any():
            opened = np.maximum.accumulate(at_clinics) / at_clinics.max()
            for_clinics = np.maximum(for_clinics, sites * opened)
        for_laboratories = runs(quantities, in_laboratory) / supply.tests_per_instrument
        return whole(for_clinics) + whole(for_laboratories)

    before = ledger.quantities(before=True)
    needed = instruments(planned, supply.sites)
    now = supply.instruments_now
    now = int(instruments(before, None)[0]) if now is None else now
    return Purchases(
        tests={item: whole(with_repeats * planned[item]) for item in tests},
        courses={item: whole(planned[item]) for item in COURSES if item in planned},
        molecular=[item for item in tests if item in (*in_laboratory, *on_site)],
        unknown=[t.key for t in options.custom_tests if t.key in tests and not t.template],
        has_on_site=any(item in on_site for item in tests),
        instruments_needed=needed,
        instruments_to_buy=np.diff(np.maximum.accumulate([now, *needed])),
        instruments_now=now,
        molecular_tests_before=float(runs(before, in_laboratory + on_site)[0]),
    )


def whole(amounts: Array) -> Array:
    """Rounded up, but not for the last digits of a sum."""
    return np.ceil(np.round(amounts, 6)) + 0.0
