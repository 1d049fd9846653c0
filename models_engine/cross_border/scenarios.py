"""Continues the calibrated model with some values multiplied, and compares it with the baseline."""

from collections.abc import Sequence

import numpy as np

from models_engine.cross_border.calibration import Baseline, cannot_run
from models_engine.cross_border.measures import percent, yearly_figures
from models_engine.cross_border.result import Comparison, Effect, ScenarioResult, Yearly
from models_engine.cross_border.sections import Change
from models_engine.model import Array, Progress

Figures = dict[str, Array]


def run_scenario(
    baseline: Baseline,
    changes: Sequence[tuple[int, Change]],
    field: str,
    progress: Progress,
) -> ScenarioResult:
    """`changes` holds each row with its first year, earliest first."""
    groups, states = baseline.groups, baseline.states
    before = yearly_figures(groups, states)
    after = {name: figure.copy() for name, figure in before.items()}
    starts = [year for year, _ in changes]
    ends = [*starts[1:], baseline.start_year + len(states) - 1]
    for (start, change), end in zip(changes, ends, strict=True):
        progress(0.0)
        groups = groups.after(change)
        span = slice(start - baseline.start_year, end - baseline.start_year + 1)
        continued = groups.run(states[span.start], start, end)
        if continued is None:
            raise cannot_run(field)
        states[span] = continued
        for name, figure in yearly_figures(groups, continued).items():
            after[name][span] = figure
    *regions, everyone = (
        _effect(before, after, column, starts[0] - baseline.start_year)
        for column in range(groups.region_count + 1)
    )
    return ScenarioResult(
        name=changes[0][1].name, start_year=starts[0], regions=regions, everyone=everyone
    )


def yearly_series(figures: Figures, column: int) -> Yearly:
    return Yearly(**{name: figure[:, column].tolist() for name, figure in figures.items()})


def _effect(before: Figures, after: Figures, column: int, start: int) -> Effect:
    def since_start(name: str) -> Comparison:
        ends = np.array([before[name][-1, column], after[name][-1, column]])
        return _compare(*(ends - before[name][start, column]))

    return Effect(
        end_incidence=_compare(before["incidence"][-1, column], after["incidence"][-1, column]),
        cases=since_start("cumulative_cases"),
        deaths=since_start("cumulative_deaths"),
        person_years=since_start("cumulative_person_years"),
        yearly=yearly_series(after, column),
        yearly_change=yearly_series({name: after[name] - before[name] for name in after}, column),
    )


def _compare(baseline: float, scenario: float) -> Comparison:
    change = scenario - baseline
    return Comparison(
        baseline=baseline,
        scenario=scenario,
        change=change,
        change_percent=percent(change, baseline),
    )
