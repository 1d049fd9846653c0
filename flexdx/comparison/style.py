"""How strategies and effects are named and coloured, the same on every page."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext_noop as _

from flexdx.web.charts import GREY, PALETTE
from flexdx.web.tables import Named

# The near-identical strategies 5, 6 and 7 get the three colours that differ most.
_BUILT_IN = (GREY, *(PALETTE[n] for n in (5, 3, 7, 0, 1, 2, 8, 6)))
# From Paul Tol's other schemes. With this many colours, shapes and dashes must help as well.
_CUSTOM = (
    "#EE7733",
    "#0077BB",
    "#CC3311",
    "#882255",
    "#33BBEE",
    "#EE3377",
    "#009988",
    "#997700",
    "#004488",
    "#000000",
    "#EE99AA",
    "#663333",
)
_SYMBOLS = ("diamond", "square", "triangle-up", "cross")
_DASHES = ("dash", "dot", "dashdot", "longdash")


@dataclass(frozen=True)
class Look:
    number: int
    name: str
    colour: str
    symbol: str = "circle"
    dash: str = "solid"

    @property
    def label(self) -> str:
        return f"{self.number}. {self.name}"

    @property
    def named(self) -> Named:
        return Named(self.label, self.colour)


def looks_of(names: Mapping[str, str]) -> dict[str, Look]:
    looks = {}
    for index, (key, name) in enumerate(names.items()):
        own = index - len(_BUILT_IN)
        style = (
            (_CUSTOM[own % 12], _SYMBOLS[own % 4], _DASHES[own % 4])
            if own >= 0
            else (_BUILT_IN[index],)
        )
        looks[key] = Look(index + 1, name, *style)
    return looks


@dataclass(frozen=True)
class Effect:
    """Untranslated words for one kind of harm."""

    averted: str
    choice: str
    ratio: str
    further: str
    chart: str
    saves: str


EFFECTS = {
    "cases": Effect(
        _("Cases averted"),
        _("TB cases"),
        _("Extra cost per case averted"),
        _("Cost per further case averted"),
        _("Extra cost and cases averted"),
        _("saves money and averts cases"),
    ),
    "mdr_cases": Effect(
        _("MDR cases averted"),
        _("drug-resistant (MDR) cases"),
        _("Extra cost per MDR case averted"),
        _("Cost per further MDR case averted"),
        _("Extra cost and MDR cases averted"),
        _("saves money and averts MDR cases"),
    ),
    "deaths": Effect(
        _("Deaths averted"),
        _("deaths"),
        _("Extra cost per death averted"),
        _("Cost per further death averted"),
        _("Extra cost and deaths averted"),
        _("saves money and averts deaths"),
    ),
    "dalys": Effect(
        _("DALYs averted"),
        _("healthy years lost (DALYs)"),
        _("Extra cost per DALY averted"),
        _("Cost per further DALY averted"),
        _("Extra cost and DALYs averted"),
        _("saves money and averts DALYs"),
    ),
}
