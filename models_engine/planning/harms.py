"""The ways in which a choice or a plan leaves patients worse off than the comparator does."""

from models_engine.analysis.frontier import ROUNDING
from models_engine.model import Array
from models_engine.planning.areas import Areas
from models_engine.planning.combine import Mix

_SERIES = {
    "deaths": "deaths",
    "cases": "cases",
    "mdr_cases": "mdr_cases",
    "untested": "without_resistance_result",
}


def harms_of(areas: Areas, shares: Array) -> dict[str, float | None]:
    """Return those of `deaths`, `cases`, `mdr_cases` and `untested` that rise in all.

    Each comes with its rise in percent, if that means anything. `untested` is the patients who
    start treatment without a rifampicin result. Harms are over the horizon, with no discount and no
    phasing.
    """
    mix, found = Mix(areas, shares), {}
    now = {k: float(areas.scales @ areas.yearly(name)[0].sum(-1)) for k, name in _SERIES.items()}
    # A count that is nothing but rounding is measured against all cases.
    least = {kind: ROUNDING * now[kind] for kind in now} | {"untested": 1e-6 * now["cases"]}
    if not any(one.mdr_percent or one.mdr_percent_at_horizon for one in areas.result.settings):
        # There is only the little that treatment creates, of which a percentage would mislead.
        now["mdr_cases"], least["mdr_cases"] = 0, 1
    for kind, name in _SERIES.items():
        if (rise := float(areas.scales @ mix.change(name).sum(axis=-1))) > least[kind]:
            found[kind] = 100 * rise / now[kind] if now[kind] > least[kind] else None
    return found


def harms_everywhere(areas: Areas, key: str) -> dict[str, float | None]:
    return harms_of(areas, areas.everywhere(key))
