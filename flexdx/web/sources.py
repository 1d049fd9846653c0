"""Says where each input of a run came from: WHO, a default, or the user."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.declared import InputValue
from models_engine.inputs import WhoFigure


class Offer(NamedTuple):
    """A value that FlexDx put in place of an input's declared default."""

    value: float | str | None
    # If blank, the source that the input declares.
    source: str = ""


def who_offers(figures: Iterable[WhoFigure]) -> dict[str, Offer]:
    who = _("World Health Organization (WHO), Global TB database, %(year)s")
    credits = {"gdp_per_head": _("World Bank, %(year)s (CC BY 4.0)")}
    return {
        one.path: Offer(one.value, credits.get(one.path, who) % {"year": formats.year(one.year)})
        for one in figures
    }


def credited(one: InputValue, offers: Mapping[str, Offer]) -> InputValue:
    """Return an input with its true source: the user, unless it is still what was offered."""
    if isinstance(one.value, str) and not one.source:
        return one
    offer = offers.get(one.path, Offer(one.value if one.is_default else None))
    if offer.value != one.value:
        return replace(one, source=_("Your figure"))
    return replace(one, source=offer.source or one.source or _("FlexDx's default"))
