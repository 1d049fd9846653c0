"""The number, name and colour of each strategy, which are the same on every page."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import cycle

from flexdx.web.charts import GREY
from flexdx.web.tables import Named
from models_engine.diagnostics.inputs.case_finding import COMMUNITY, HIGH_RISK, LESS_TESTING
from models_engine.diagnostics.inputs.options import Options

# Each is dark enough to be read as text on white.
_BUILT_IN = ("#7A7412", "#B5446E", "#8E4A9E", "#2E7D32", "#3D5A73", "#17808A", "#1565C0", "#5B55B5")
_OWN = ("#882255", "#004488", "#007A6C", "#663333", "#000000", "#8A6A00", "#C2185B")
_SYMBOLS = ("diamond", "square", "triangle-up", "cross")
_DASHES = ("dash", "dot", "dashdot", "longdash")
LEVEL_COLOURS = {HIGH_RISK: "#B85C00", COMMUNITY: "#6F3A0B", LESS_TESTING: "#A52A1A"}


@dataclass(frozen=True)
class Look:
    number: int  # of its option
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


def looks_of(options: Options, names: Mapping[str, str]) -> dict[str, Look]:
    """Return a look for each of a run's strategies. A package looks like its option."""
    packages, own = options.packages, {one.key for one in options.custom_strategies}
    colours, own_styles = cycle(_BUILT_IN), zip(cycle(_OWN), cycle(_SYMBOLS), cycle(_DASHES))
    looks: dict[str, Look] = {}
    for key in names:
        if (option := packages[key].option) != key:
            looks[key] = replace(looks[option], name=names[key])
        elif key in own:
            looks[key] = Look(len(looks) + 1, names[key], *next(own_styles))
        else:
            looks[key] = Look(len(looks) + 1, names[key], next(colours) if looks else GREY)
    return looks
