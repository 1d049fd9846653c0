"""What several choices do together. Health multiplies, and everything else adds."""

from collections import defaultdict
from typing import Any

import numpy as np

from models_engine.diagnostics.projection.horizon_figures import EFFECTS
from models_engine.diagnostics.result import START_UP
from models_engine.model import Array, ratio
from models_engine.planning.areas import Areas

_PAID_ONCE = f"used.{START_UP}"


class Mix:
    """Holds the share of each area that gets each choice, by (choice, area).

    With `phases` above 1, that many equal parts of each area start in successive years. A choice
    whose roll-out the run already had keeps its own pace.
    """

    def __init__(self, areas: Areas, shares: Array, phases: int = 1) -> None:
        self.areas, self.shares, self.phases = areas, shares, phases
        self.rows = [row for row in np.flatnonzero(shares.any(axis=1)).tolist() if row != areas.now]
        is_at_once = (np.maximum(areas.paces, areas.paces[areas.now]) == 1) & (phases > 1)
        self.phased = [row for row in self.rows if is_at_once[row]]

    def change(self, name: str) -> Array:
        """Return the change in a yearly series per 100,000 people, by (area, year)."""
        return self.together(name, *self.areas.yearly(name))

    def cash_by_choice(self) -> dict[int, Array]:
        """Return each choice's extra cash by year, for all areas together."""
        areas, cash = self.areas, dict.fromkeys(self.rows, np.zeros(self.areas.request.years))
        for item, prices in areas.prices.items():
            for row, part in self.parts(f"used.{item}", *areas.yearly(f"used.{item}")).items():
                cash[row] = cash[row] + (prices * areas.scales) @ part
        return cash

    def cash(self, years: int) -> float:
        return float(sum(yearly[:years].sum() for yearly in self.cash_by_choice().values()))

    def averted(self, effect: str) -> Array:
        """Return what each area averts over the horizon in all, discounted if the run is."""
        areas = self.areas
        now = areas.discounted(effect, areas.now)
        changes = {row: areas.discounted(effect, row) - now for row in (0, *self.rows)}
        return 0.0 - self.together(effect, now, changes).sum(axis=-1) * areas.scales

    def parts(self, name: str, before: Array, change: Any) -> dict[int, Array]:
        """Return each choice's own part of a change. `change` is by choice."""
        parts = {}
        for row in self.rows:
            # Less testing was run from the baseline, whatever the comparator.
            own = change[row] - change[0] if self.areas.cut_percents[row] else change[row]
            parts[row] = self.shares[row, :, None] * own
            if row in self.phased:
                parts[row] = self._in_phases(parts[row], before, name != _PAID_ONCE)
        if name in EFFECTS or name == _PAID_ONCE:
            return parts
        # With fewer visits, every other change to what they use is smaller too.
        cuts = {r: self.shares[r, :, None] * self.areas.cut_percents[r] / 100 for r in self.rows}
        kept = 1 - sum(cuts.values())
        return {
            row: part + cuts[row] * change[0] if self.areas.cut_percents[row] else kept * part
            for row, part in parts.items()
        }

    def together(self, name: str, before: Array, change: Any) -> Array:
        parts = self.parts(name, before, change)
        if name not in EFFECTS:
            return sum(parts.values(), np.zeros_like(before))
        by_decision: dict[str, Any] = defaultdict(float)
        for row, part in parts.items():
            base = before + change[0] if self.areas.cut_percents[row] else before
            by_decision[self.areas.choices[row].decision] += ratio(part, base)
        return before * (np.prod([1 + part for part in by_decision.values()], axis=0) - 1)

    def _in_phases(self, change: Array, before: Array, follows_trend: bool) -> Array:
        """Let a part that starts late repeat the first years' change, at the level of its day."""
        years, total = change.shape[-1], np.zeros_like(change)
        for wait in range(self.phases):
            then, later = before[:, : years - wait], before[:, wait:]
            level = np.divide(later, then, np.ones_like(then), where=(then > 0) & follows_trend)
            total[:, wait:] += change[:, : years - wait] * level
        return total / self.phases
