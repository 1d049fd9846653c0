"""The label and colour of each strategy and action, which are the same on every page."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle

from flexdx.web.charts import GREY
from flexdx.web.tables import Named
from models_engine.diagnostics.inputs.actions import (
    HIV,
    MOLECULAR_SITES,
    SCREENING,
    SMEAR_SITES,
    STRATEGY,
)
from models_engine.diagnostics.inputs.case_finding import CONTACTS, LESS_TESTING
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.result import Choice

# Each is dark enough to be read as text on white.
_BUILT_IN = ("#7A7412", "#B5446E", "#8E4A9E", "#2E7D32", "#3D5A73", "#17808A", "#1565C0", "#5B55B5")
_OWN = ("#882255", "#004488", "#007A6C", "#663333", "#000000", "#8A6A00", "#C2185B")
_SYMBOLS = ("diamond", "square", "triangle-up", "cross")
_DASHES = ("dash", "dot", "dashdot", "longdash")
# The actions of a decision take its colours in turn.
_BY_DECISION = {
    SMEAR_SITES: ("#7A7412", "#3D5A73", "#004488", "#17808A", "#1565C0", "#007A6C"),
    MOLECULAR_SITES: ("#5B6470", "#5B55B5"),
    HIV: ("#882255", "#B5446E", "#8E4A9E"),
    CONTACTS: ("#2E7D32", "#1B4D1E"),
    SCREENING: ("#B85C00", "#6F3A0B"),
    LESS_TESTING: ("#A52A1A",),
}


@dataclass(frozen=True)
class Style:
    number: int  # of a strategy; an action has 0
    name: str
    colour: str
    symbol: str = "circle"
    dash: str = "solid"

    @property
    def label(self) -> str:
        return f"{self.number}. {self.name}" if self.number else self.name

    @property
    def named(self) -> Named:
        return Named(self.label, self.colour)


def styles_of(options: Options, choices: Mapping[str, Choice]) -> dict[str, Style]:
    own, seen = {one.key for one in options.custom_strategies}, Counter[str]()
    colours, own_styles = cycle(_BUILT_IN), zip(cycle(_OWN), cycle(_SYMBOLS), cycle(_DASHES))
    styles: dict[str, Style] = {}
    for number, (key, one) in enumerate(choices.items(), 1):
        if one.decision != STRATEGY:
            shades = _BY_DECISION[one.decision]
            styles[key] = Style(0, one.name, shades[seen[one.decision] % len(shades)])
            seen[one.decision] += 1
        elif key in own:
            styles[key] = Style(number, one.name, *next(own_styles))
        else:
            styles[key] = Style(number, one.name, next(colours) if styles else GREY)
    return styles
