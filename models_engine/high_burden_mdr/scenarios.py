"""The years ahead under other programmes: chosen, one lever at a time, and at random."""

import numpy as np

from models_engine.analysis.prcc import noise_band, prcc
from models_engine.analysis.sampling import central_range, latin_hypercube, uniform
from models_engine.high_burden_mdr.equations import Rates
from models_engine.high_burden_mdr.measures import (
    NEGLIGIBLE,
    after,
    ratio,
    snapshot,
    yearly_states,
)
from models_engine.high_burden_mdr.request import LEVER_LABELS, HighBurdenMdrRequest, Programme
from models_engine.high_burden_mdr.result import (
    Changes,
    LeverSensitivity,
    OutcomeSensitivity,
    Scenario,
    Snapshot,
)
from models_engine.model import Array, Progress, defined
from models_engine.text import gettext as _

# Each is an improvement on the published programme.
EXAMPLE_LEVERS = {
    "detection_rate": 1.0,
    "mdr_detection_rate": 0.72,
    "treatment_loss_rate": 0.125,
    "bcg_coverage_percent": 100.0,
}
OUTCOMES = tuple(Changes.model_fields)
SCATTER_POINTS = 500


def _highest(lever: str) -> float:
    return Programme.declarations()[lever].bounds[1]


def _example(request: HighBurdenMdrRequest, lever: str) -> float:
    """Return the usual example, or double detection or half the loss if today already meets it.

    A real place gets the larger of the two steps, since the usual one may be next to none.
    """
    usual, today = EXAMPLE_LEVERS[lever], getattr(request.parameters.programme_today, lever)
    if lever == "treatment_loss_rate":
        better, step = min, today / 2
    else:
        better, step = max, min(2 * today, _highest(lever))
    if request.is_real_place or better(today, usual) == today:
        return float(better(usual, step))
    return usual


def _sampled_range(request: HighBurdenMdrRequest, lever: str) -> tuple[float, float]:
    """Return the paper's range for a lever, or half to double today's value in a real place."""
    today = getattr(request.parameters.programme_today, lever)
    if request.is_real_place and today:
        return today / 2, min(2 * today, _highest(lever))
    return 0, 100 if lever.endswith("_percent") else request.parameters.sensitivity.highest_rate


def compare_programmes(
    request: HighBurdenMdrRequest, rates: Rates, today: Array
) -> dict[str, Scenario]:
    def project(programme: Programme) -> list[Snapshot]:
        changed = rates._replace(births_equal_deaths=False, **dict(programme))
        states = yearly_states(today, changed, request.years)
        # Year 0 is today, the moment before the levers move.
        return [
            snapshot(state, changed if year else rates, year) for year, state in enumerate(states)
        ]

    present = request.parameters.programme_today
    reference = project(present)[-1]

    def scenario(label: str, programme: Programme, is_example: bool = False) -> Scenario:
        yearly = project(programme)
        return Scenario(
            label=label,
            programme=programme,
            is_example=is_example,
            end=yearly[-1],
            change_percent=_changes(yearly[-1], reference),
            yearly=yearly,
        )

    scenarios = {
        "no_change": scenario(_("No change"), present),
        "chosen": scenario(_("Your changes together"), request.chosen_programme),
    }
    for lever, value in request.levers:
        alone = present.model_copy(
            update={lever: _example(request, lever) if value is None else value}
        )
        scenarios[lever] = scenario(_(LEVER_LABELS[lever]), alone, is_example=value is None)
    return scenarios


def _changes(end: Snapshot, reference: Snapshot) -> Changes:
    def percent(outcome: str) -> float | None:
        relative = ratio(getattr(end, outcome), getattr(reference, outcome))
        return None if relative is None else 100 * (relative - 1)

    return Changes(**{outcome: percent(outcome) for outcome in OUTCOMES})


def vary_levers(
    request: HighBurdenMdrRequest, rates: Rates, today: Array, progress: Progress
) -> LeverSensitivity:
    design = request.parameters.sensitivity
    lows, tops = np.array([_sampled_range(request, lever) for lever in LEVER_LABELS]).T[..., None]
    levers = uniform(latin_hypercube(len(tops), design.samples, design.seed), lows, tops)
    outcomes = np.empty((len(OUTCOMES), design.samples))
    for sample, values in enumerate(levers.T.tolist()):
        if sample % 25 == 0:
            progress(sample / design.samples)
        programme = dict(zip(LEVER_LABELS, values, strict=True))
        end = after(today, rates._replace(births_equal_deaths=False, **programme), request.years)
        outcomes[:, sample] = [getattr(end, outcome) for outcome in OUTCOMES]

    coefficients = prcc(levers, outcomes)
    coefficients[outcomes.max(axis=1) <= NEGLIGIBLE] = np.nan
    low, median, high = central_range(outcomes)
    points = np.vstack([levers, outcomes])[:, :SCATTER_POINTS].tolist()
    return LeverSensitivity(
        samples=design.samples,
        noise_band=noise_band(len(tops), design.samples),
        outcomes={
            outcome: OutcomeSensitivity(
                prcc=dict(zip(LEVER_LABELS, defined(coefficients[row]), strict=True)),
                low=low[row],
                median=median[row],
                high=high[row],
            )
            for row, outcome in enumerate(OUTCOMES)
        },
        points=dict(zip([*LEVER_LABELS, *OUTCOMES], points, strict=True)),
    )
