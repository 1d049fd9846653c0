"""The tests, courses and instruments that a plan buys, in the budget's years."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.result import START_UP
from models_engine.planning.purchases import CLINIC, InstrumentOrder
from models_engine.planning.question import Instruments

_TESTS_IN_BRIEF = 3


def item_names(advice: Advice) -> dict[str, str]:
    return advice.request.item_names() | {START_UP: _("Start-up costs")}


def instrument_name(kind: str) -> str:
    return _(Instruments.declarations()[kind].label)


def instruments_used(advice: Advice) -> dict[str, InstrumentOrder]:
    return {n: one for n, one in advice.plan.purchases.instruments.items() if one.needed.any()}


def quantities_table(advice: Advice) -> Table:
    bought, names, years = advice.plan.purchases, item_names(advice), advice.plan.years
    rows: list[list[Cell]] = [
        [
            names[item],
            float(bought.before[item][0]),
            *yearly[:years].tolist(),
            bought.buffer[item],
            float(yearly[:years].sum()) + bought.buffer[item],
        ]
        for item, yearly in (bought.tests | bought.courses).items()
    ]
    note = _(
        "Tests include %(percent)s for repeats, and none to monitor treatment. Check “A year as "
        "now” against your own records before you order."
    ) % {"percent": formats.percent(advice.question.repeat_percent, 4)}
    why = _(
        "Culture falls where a molecular test finds resistance instead. Courses also count those "
        "after a failed one."
    )
    labels = (_("A year as now"), *advice.budget_years, _("Buffer stock"), _("To order"))
    return Table(
        _("Tests and courses for pulmonary TB, %(area)s") % {"area": advice.area},
        [_("Item"), *(Column(label, formats.count) for label in labels)],
        rows,
        f"{note} {why}",
    )


def instruments_table(advice: Advice) -> Table:
    bought = np.sum([one.to_buy for one in advice.plan.purchases.instruments.values()], axis=0)
    years = np.flatnonzero(bought[: advice.plan.years]).tolist() or [0]
    rows: list[list[Cell]] = [
        [
            instrument_name(name),
            one.price,
            one.tests_a_year,
            float(one.owned[0]),
            float(one.needed[: advice.plan.years].max()),
            *one.to_buy[years].tolist(),
        ]
        for name, one in instruments_used(advice).items()
    ]
    labels = [
        advice.money.heading(_("Price")),
        _("Tests a year"),
        _("In use now"),
        _("Needed"),
        *(_("To buy in %(year)s") % {"year": advice.years[n]} for n in years),
    ]
    columns = [Column(label, formats.count) for label in labels]
    return Table(_("Instruments"), [_("Item"), *columns], rows, " ".join(instrument_notes(advice)))


def instrument_notes(advice: Advice) -> Iterator[str]:
    """Yield what a laboratory expert would ask before ordering."""
    bought = advice.plan.purchases
    yield _("Unless you gave them, prices and workloads are rough assumptions.")
    if any(one.now is None for one in instruments_used(advice).values()):
        yield _("You are taken to have just enough for today's tests: enter your real number.")
    if not all(one.price for one in instruments_used(advice).values()):
        yield _("An instrument without a price is in no cost. Give its price, or an exchange rate.")
    if bought.instruments[CLINIC].needed.any() and not advice.question.sites:
        yield _("Every clinic that tests on site needs its own, which may be far more.")
    counted = {item for one in bought.instruments.values() for item in one.items}
    own = [t.name for t in advice.request.custom_tests if t.key in bought.tests.keys() - counted]
    if own:
        text = _("No instruments are counted for your own tests: %(names)s.")
        yield text % {"names": formats.listed(own)}


def brief_table(advice: Advice, most_years: int) -> Table:
    """Return the main tests and the instruments to buy, for the years that fit."""
    bought, names, years = advice.plan.purchases, item_names(advice), advice.plan.years
    most_used = sorted(bought.tests, key=lambda item: -bought.tests[item].sum())[:_TESTS_IN_BRIEF]
    series = [(names[i], bought.tests[i][:years], bought.buffer[i]) for i in most_used]
    series += [
        (instrument_name(name), one.to_buy[:years], 0) for name, one in bought.instruments.items()
    ]
    rows: list[list[Cell]] = [
        [label, *yearly[:most_years].tolist(), stock or None, float(yearly.sum()) + stock]
        for label, yearly, stock in series
        if yearly.any()
    ]
    labels = (*advice.budget_years[:most_years], _("Buffer stock"), _("To order"))
    title = _("The plan by year, %(area)s") % {"area": advice.area}
    note = _("Unless you gave them, prices and workloads are rough assumptions.")
    columns = [Column(label, formats.count) for label in labels]
    return Table(title, [_("Item"), *columns], rows, note * bool(bought.instrument_cost.any()))
