"""Turns the categories or numbers that a page gives into colours and a legend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.tables import Named

# ColorBrewer's YlGnBu, by Cynthia Brewer.
_RAMP = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
AS_NOW, _WORSE = "#d5d8dc", "#CC3311"


@dataclass(frozen=True)
class Colouring:
    """What a map shows. A value of None is drawn as "No result"."""

    title: str
    # For each computed place, a key of `categories`, or a number if there are no categories.
    values: Sequence[str | float | None]
    # Each key's name and colour, in the order of the legend.
    categories: Mapping[str, Named] | None = None
    # The value of the places that have no cases, and so were not computed.
    without_cases: str | float | None = None
    # By place, a second line for its tooltip.
    details: Mapping[int, str] = field(default_factory=dict)


def colour_places(
    values: Mapping[int, Any], categories: Mapping[str, Named] | None
) -> tuple[dict[int, Named], list[Named]]:
    """Return each place's value in words with its colour, and the legend of the colours used."""
    if categories is None:
        return _colour_numbers(values)
    used = set(values.values())
    legend = [look for key, look in categories.items() if key in used]
    return {place: categories[key] for place, key in values.items()}, legend


def _colour_numbers(values: Mapping[int, float]) -> tuple[dict[int, Named], list[Named]]:
    """Sort the numbers into up to five classes of about equal size, with round limits."""
    positive = [value for value in values.values() if value > 0]
    fifths = np.quantile(positive, [0.2, 0.4, 0.6, 0.8]) if positive else np.empty(0)
    rounded = {float(f"{limit:.2g}") for limit in fifths}
    limits = sorted(limit for limit in rounded if min(positive) < limit <= max(positive))
    labels = [
        _("%(low)s to under %(high)s") % {"low": formats.number(low), "high": formats.number(high)}
        for low, high in pairwise(limits)
    ]
    if limits:
        labels.insert(0, _("under %(high)s") % {"high": formats.number(limits[0])})
        labels.append(_("%(low)s or more") % {"low": formats.number(limits[-1])})
    else:
        labels = [_("more than none")]
    colours = [_RAMP[round(n)] for n in np.linspace(len(_RAMP) - 1, 0, len(labels))[::-1]]

    def colour(value: float) -> str:
        if value <= 0:
            return _WORSE if value else AS_NOW
        return colours[sum(value >= limit for limit in limits)]

    places = {n: Named(formats.number(value), colour(value)) for n, value in values.items()}
    used = {look.colour for look in places.values()}
    legend = [
        Named(_("worse than now"), _WORSE),
        Named(_("none"), AS_NOW),
        *map(Named, labels, colours),
    ]
    return places, [look for look in legend if look.colour in used]
