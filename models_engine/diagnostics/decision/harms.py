"""The ways in which an option leaves patients worse off than the comparator does."""

from models_engine.analysis.frontier import difference
from models_engine.diagnostics.decision.choices import Decision
from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.strategies import GROUPS, Pathway


def harms_of(decision: Decision, key: str) -> dict[str, float | None]:
    """Of `deaths`, `cases`, `mdr_cases` and `untested`: those that rise, in percent if known.

    `untested` is patients who start treatment without a rifampicin result.
    """
    found: dict[str, float | None] = {
        effect: decision.change_percent(key, f"cumulative_{effect}")
        for effect in ("deaths", "cases", "mdr_cases")
        if decision.change(key, f"cumulative_{effect}") > 0
    }
    setting = decision.result.request.setting
    if "mdr_cases" in found and not (setting.mdr_percent or setting.mdr_percent_at_horizon):
        # Only the little that treatment creates, of which a percentage would mislead.
        found["mdr_cases"] = None
        if decision.change(key, "cumulative_mdr_cases") * setting.scale < 1:
            del found["mdr_cases"]
    ours, theirs = (decision.result.strategies[k].care for k in (key, decision.comparator))
    if not ours:
        loses = loses_a_result(decision.result.request, key, decision.comparator)
        return found | ({"untested": None} if loses else {})
    after, before = (sum(care["without_resistance_result"]) for care in (ours, theirs))
    # Measured against all patients, since either count may be nothing but rounding.
    patients = sum(theirs["treated_with_tb"])
    if difference(patients + after, patients + before) > 0:
        is_measurable = difference(patients + before, patients) > 0
        found["untested"] = 100 * (after / before - 1) if is_measurable else None
    return found


def loses_a_result(options: Options, key: str, comparator: str) -> bool:
    """For runs of engine 1.0, which did not count these patients."""
    knows = {k for k, test in options.assays.items() if test.rifampicin_sensitivity is not None}

    def gives_one(pathway: Pathway) -> bool:
        return bool({pathway.first, pathway.culture, pathway.reflex} & {*knows, CULTURE_DST})

    ours, theirs = (options.strategy(k).pathways for k in (key, comparator))
    return any(gives_one(theirs[group]) and not gives_one(ours[group]) for group in GROUPS)
