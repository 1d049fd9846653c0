"""The ways in which a strategy or a plan leaves patients worse off than the comparator does."""

from models_engine.caching import cached_property
from models_engine.model import Array
from models_engine.planning.areas import Areas


class Harms:
    """Harms are measured over the horizon, undiscounted, with every strategy started at once."""

    def __init__(self, areas: Areas) -> None:
        self._areas = areas.at_once

    def of(self, shares: Array) -> dict[str, float | None]:
        """Return those of `deaths`, `cases`, `mdr_cases` and `untested` that rise in all.

        Each comes with its rise in percent, if that means anything. `untested` is the patients who
        start treatment without a rifampicin result.
        """
        found = {}
        for kind, (change, before, least) in self._measures.items():
            if (rise := float((shares * change).sum())) > least:
                found[kind] = 100 * rise / before if before else None
        return found

    def of_strategy(self, key: str) -> dict[str, float | None]:
        return self.of(self._areas.everywhere(key))

    @property
    def worse_off(self) -> dict[str, Array]:
        """Return whether each (strategy, area) has more `deaths`, and more `cases`."""
        return {kind: self._measures[kind][0] > 0 for kind in ("deaths", "cases")}

    @cached_property
    def _measures(self) -> dict[str, tuple[Array, float, float]]:
        """Return each harm's change, its level now, and the least rise that counts."""
        areas, found = self._areas, {}
        for effect in ("deaths", "cases", "mdr_cases"):
            outcome = f"cumulative_{effect}"
            before = float(areas.stored(outcome)[areas.now] @ areas.scales)
            found[effect] = (areas.change(outcome) * areas.scales, before, 0.0)
        settings = areas.result.settings
        if not any(one.mdr_percent or one.mdr_percent_at_horizon for one in settings):
            # There is only the little that treatment creates, of which a percentage would mislead.
            found["mdr_cases"] = (found["mdr_cases"][0], 0.0, 1.0)
        untested = areas.series("without_resistance_result").sum(axis=-1) * areas.scales
        before = float(untested[areas.now].sum())
        # Either count may be nothing but rounding, so it is measured against all cases.
        least = 1e-6 * found["cases"][1]
        found["untested"] = (untested - untested[areas.now], before * (before > least), least)
        return found
