"""The ways in which a strategy or a plan leaves patients worse off than the comparator does."""

from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.strategies import GROUPS, Pathway
from models_engine.model import Array
from models_engine.planning.areas import Areas, settings_of

_UNTESTED = "without_resistance_result"


class Harms:
    """Harms are measured over the horizon, undiscounted, with every strategy started at once."""

    def __init__(self, areas: Areas) -> None:
        self._areas = areas.at_once

    def of(self, shares: Array) -> dict[str, float | None]:
        """Return those of `deaths`, `cases`, `mdr_cases` and `untested` that rise in all.

        Each comes with its rise in percent, if that means anything. `untested` is the patients who
        start treatment without a rifampicin result.
        """
        areas, found = self._areas, {}
        for kind, (change, before, least) in self._measures.items():
            if (rise := float((shares * change).sum())) > least:
                found[kind] = 100 * rise / before if before else None
        if "untested" not in self._measures:
            used = [key for key, row in zip(areas.keys, shares, strict=True) if row.any()]
            if any(_loses_a_result(areas.request, key, areas.comparator) for key in used):
                found["untested"] = None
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
        settings = settings_of(areas.result)
        if not any(one.mdr_percent or one.mdr_percent_at_horizon for one in settings):
            # There is only the little that treatment creates, of which a percentage would mislead.
            found["mdr_cases"] = (found["mdr_cases"][0], 0.0, 1.0)
        if areas.has_series(_UNTESTED):
            untested = areas.series(_UNTESTED).sum(axis=-1) * areas.scales
            before = float(untested[areas.now].sum())
            # Either count may be nothing but rounding, so it is measured against all cases.
            least = 1e-6 * found["cases"][1]
            found["untested"] = (untested - untested[areas.now], before * (before > least), least)
        return found


def _loses_a_result(options: Options, key: str, comparator: str) -> bool:
    """Judge by the tests alone, for runs of engine 1.0, which did not count these patients."""
    knows = {k for k, test in options.assays.items() if test.rifampicin_sensitivity is not None}

    def gives_one(pathway: Pathway) -> bool:
        return bool({pathway.first, pathway.culture, pathway.reflex} & {*knows, CULTURE_DST})

    ours, theirs = (options.strategy(k).pathways for k in (key, comparator))
    return any(gives_one(theirs[group]) and not gives_one(ours[group]) for group in GROUPS)
