"""Runs every strategy forward from the fitted epidemic."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_engine.compartments.system import System
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.strategies import BASELINE, Rollout
from models_engine.diagnostics.model.care import Care, Mix
from models_engine.model import Array, Arrays


@dataclass(frozen=True)
class Projection:
    """Arrays are shaped (year, strategy, sample), per 100,000 people; NaN where a sample failed."""

    rates: Arrays  # at the end of each year
    totals: Arrays  # over each year
    end: Array  # the compartments at the horizon, in place of the years


def project(epidemic: Epidemic, system: System) -> Projection:
    batch = epidemic.batch
    options = batch.options
    rollouts = [options.rollout_of(strategy.key) for strategy in options.strategies]
    shape = (len(rollouts), len(batch))
    rates, totals = np.empty((2, options.years, len(system.output_names), *shape))
    end = np.empty((system.size, *shape))

    for pace, members in _by_pace(options, rollouts).items():
        state = np.tile(epidemic.fit.state, len(members))
        dials = np.tile(epidemic.dials, len(members))
        for first, last in _stretches(pace, options.years):
            care = Care(batch, [_mix(options, rollouts[index], first + 1) for index in members])
            path = system.bind(care, care.shape).integrate(
                state, dials, np.arange(state.shape[1]), years=last - first
            )
            state = path.end
            by_strategy = (last - first, -1, *care.shape)
            rates[first:last, :, members] = path.values[1:].reshape(by_strategy)
            totals[first:last, :, members] = path.totals.reshape(by_strategy)
        end[:, members] = state.reshape(-1, len(members), len(batch))

    projection = Projection(system.by_name(rates), system.by_name(totals), end)
    projection.totals["cost"][0] += np.array([[rollout.start_up_cost] for rollout in rollouts])
    for series in (projection.rates, projection.totals):
        add_both_hiv_groups(series)
    return projection


def add_both_hiv_groups(series: Arrays) -> None:
    for name in ("mortality", "prevalence"):
        series[name] = series[f"{name}_without_hiv"] + series[f"{name}_with_hiv"]


def _mix(options: Options, rollout: Rollout, year: int) -> Mix:
    """Whoever a strategy does not reach keeps the comparator, or failing that gets smear."""
    coverage = rollout.coverage_in(year)
    own = (options.strategy(rollout.strategy), coverage)
    if rollout.strategy == options.comparator or coverage == 1:
        return [own, (options.strategy(BASELINE), 1 - coverage)]
    others = _mix(options, options.rollout_of(options.comparator), year)
    return [own, *((strategy, share * (1 - coverage)) for strategy, share in others)]


def _by_pace(options: Options, rollouts: Sequence[Rollout]) -> dict[int, list[int]]:
    """Strategies by the years for which their mix changes. Each lot can run side by side."""
    comparator_years = options.rollout_of(options.comparator).years
    groups = defaultdict(list)
    for index, rollout in enumerate(rollouts):
        groups[max(rollout.years, comparator_years) if rollout.is_partial else 1].append(index)
    return groups


def _stretches(rollout_years: int, horizon: int) -> list[tuple[int, int]]:
    """The spans of years over which coverage is constant."""
    starts = range(min(rollout_years, horizon))
    return list(zip(starts, [*starts[1:], horizon], strict=True))
