"""The advice for one place, with what only its own charts and tables need."""

from collections.abc import Sequence

from flexdx.advice.context import Advice
from flexdx.web.charts import Series
from flexdx.web.tables import Named, Ranged
from models_engine.diagnostics import Comparison, Request


class OnePlace(Advice):
    result: Comparison
    request: Request

    @property
    def keys(self) -> list[str]:
        return self.areas.keys

    @property
    def scale(self) -> float:
        return self.request.setting.scale

    @property
    def year_ends(self) -> range:
        """Return the years at whose ends a result's rates fall. The first is the starting point."""
        return range(self.calendar.start - 1, self.calendar.stop)

    def named(self, key: str) -> Named:
        return self.styles[key].named

    def series(self, key: str, values: Sequence[float]) -> Series:
        style = self.styles[key]
        return Series(style.label, values, style.colour, style.dash)

    def value(self, key: str, outcome: str) -> float | Ranged:
        """Return an outcome per 100,000 people."""
        return self.ranged(getattr(self.result.choices[key], outcome), key, outcome)
