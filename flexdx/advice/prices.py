"""The prices at which a plan would change."""

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.planning.break_even import FURTHEST, Switch, break_evens
from models_engine.text import joined


def break_even_table(advice: Advice) -> Table:
    money, prices, names = advice.money, advice.request.prices(), advice.request.item_names()
    now = {entry.key for entry in advice.funded}

    def cells(switch: Switch | None) -> list[Cell]:
        if switch is None:
            return [None, ""]
        if not switch.to:
            return [switch.price, _("No option fits") if advice.plan.is_cut else _("As now")]
        changes = (
            (_("In: %(name)s"), switch.to - now - {advice.areas.comparator}),
            (_("Out: %(name)s"), now - switch.to),
        )
        keys = advice.areas.keys
        said = [
            text % {"name": advice.name(k)} for text, moved in changes for k in keys if k in moved
        ]
        return [switch.price, joined(said) or _("The share changes")]

    rows: list[list[Cell]] = [
        [names[item], prices[item], *cells(below), *cells(above)]
        for item, (below, above) in break_evens(advice.plan).items()
        if below or above
    ]
    note = _(
        "One price changes at a time. A dash means no change, down to nothing or up to %(times)d "
        "times the price."
    ) % {"times": FURTHEST}
    columns: list[Column | str] = [
        _("Item"),
        Column(
            money.heading(_("Price")), lambda price: formats.number(price, 3 if price < 1000 else 4)
        ),
        money.heading(_("If it falls below")),
        _("What changes"),
        money.heading(_("If it rises above")),
        _("What changes"),
    ]
    return Table(_("Prices at which the best plan changes"), columns, rows, note)
