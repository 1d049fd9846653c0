"""The prices at which a plan would change."""

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.planning.prices import FURTHEST, Switch, break_evens


def break_even_table(advice: Advice) -> Table:
    money, prices, names = advice.money, advice.request.prices(), advice.request.item_names()
    now = {key for key, row in zip(advice.areas.keys, advice.plan.shares, strict=True) if row.any()}
    used = advice.plan.ledger.quantities()

    def cells(switch: Switch | None) -> list[Cell]:
        if switch is None:
            return [None, ""]
        keys = [key for key in advice.areas.keys if key in switch.to]
        # What comes in says more than what stays.
        keys = [key for key in keys if key not in now] or keys
        return [switch.price, " + ".join(map(advice.name, keys)) or _("No option fits")]

    rows: list[list[Cell]] = [
        [names[item], prices[item], *cells(found.below), *cells(found.above)]
        for item, found in break_evens(advice.plan).items()
        if found.below or found.above or (item in used and used[item].any())
    ]
    note = _(
        "One price changes at a time. A dash means no change, down to nothing or up to %(times)d "
        "times the price."
    ) % {"times": FURTHEST}
    if advice.plan.budget:
        note += " " + _("Within these prices the options stay, but their shares move.")
    columns: list[Column | str] = [
        _("Item"),
        Column(
            money.heading(_("Price")), lambda price: formats.number(price, 3 if price < 1000 else 4)
        ),
        money.heading(_("If it falls below")),
        _("The best plan then takes in"),
        money.heading(_("If it rises above")),
        _("The best plan then takes in"),
    ]
    return Table(_("Prices at which the best plan changes"), columns, rows, note)
