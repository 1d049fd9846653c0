"""The fitted present, and how near it is to a programme's own figures."""

import numpy as np

from models_engine.diagnostics.fitting.programme import death_targets
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.projection.trajectories import Projection
from models_engine.diagnostics.result import ProgrammeToday, Target, Today

MET_WITHIN = 0.005


def today_of(batch: Batch, projection: Projection, sample: int = 0) -> Today:
    """Return one sample's fitted present, from a detailed projection."""
    now = {name: float(values[sample]) for name, values in projection.today.items()}
    incidence, new = now["incidence"], now["incidence_new"]
    epidemic = {
        "incidence": incidence,
        "prevalence": now["prevalence"],
        "mortality": now["mortality"],
        "mdr_percent": _percent(now["mdr_incidence_new"], new),
        "inh_percent": _percent(now["inh_incidence_new"], new),
        "mdr_percent_previously_treated": _percent(
            now["mdr_incidence"] - now["mdr_incidence_new"], incidence - new
        ),
        "hiv_percent": _percent(now["people_with_hiv"], POPULATION),
        "hiv_among_tb_percent": _percent(now["hiv_tb_incidence"], incidence),
        "previously_treated_percent": _percent(incidence - new, incidence),
        "reactivation_percent": _percent(now["reactivations"], incidence),
        "duration_years": (now["prevalence"] + now["on_curing_course"]) / incidence,
        "undiagnosed_prevalence": now["undiagnosed_prevalence"],
    }
    if not batch.options.from_today:
        return Today(**epidemic)
    notified = now["notifications"]
    return ProgrammeToday(
        **epidemic,
        notifications=notified,
        confirmed_percent=_percent(now["confirmed"], notified),
        tested_per_notified=now["tested"] / notified,
        treated_without_tb_percent=_percent(now["treated_without_tb"], notified),
        clinical_with_tb_percent=_percent(
            now["treated_with_tb"] - now["confirmed_with_tb"], notified - now["confirmed"]
        ),
        second_line_starts=now["second_line_starts"],
        mortality_without_hiv=now["mortality_without_hiv"],
        mortality_with_hiv=now["mortality_with_hiv"],
    )


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 0 else 0.0


def targets_of(batch: Batch, projection: Projection) -> list[dict[str, Target]]:
    """Return each sample's given figures beside the model's. A failed sample has none."""
    if not batch.options.from_today:
        return [{}] * len(batch)
    programme = batch.programme
    given = {
        "notifications": programme.notifications * batch.pulmonary_share,
        "confirmed_percent": programme.confirmed_percent,
        "tested_per_notified": programme.tested_per_notified,
        **death_targets(batch),
        "clinical_with_tb_percent": programme.clinical_with_tb_percent,
    }
    found: list[dict[str, Target]] = [{} for _ in range(len(batch))]
    for sample in np.flatnonzero(np.isfinite(projection.today["incidence"])).tolist():
        today = today_of(batch, projection, sample)
        for name, values in given.items():
            if not np.isnan(wanted := float(values[sample])):
                modelled = getattr(today, name)
                is_met = abs(modelled - wanted) <= MET_WITHIN * wanted
                found[sample][name] = Target(given=wanted, modelled=modelled, is_met=is_met)
    return found
