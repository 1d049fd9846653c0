"""Runs every strategy forward from the fitted epidemic."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.strategies import Rollout
from models_engine.diagnostics.model.counts import detailed_system, outcome_system
from models_engine.diagnostics.model.reach import Mix, Reach
from models_engine.model import Array, Arrays


@dataclass(frozen=True)
class Projection:
    """Every strategy's series per 100,000, shaped (year, strategy, sample). NaN marks a failure."""

    rates: Arrays  # at the end of each year
    totals: Arrays  # over each year
    end: Array  # the compartments at the horizon, in place of the years
    today: Arrays  # by sample, under the baseline; only in a detailed projection


def project(
    epidemic: Epidemic, *, in_detail: bool = False, precision: type = np.float64
) -> Projection:
    """Run every strategy to the horizon. In detail, it has `counts.detailed_system`'s counts."""
    batch, fit = epidemic.batch, epidemic.fit
    options = batch.options
    reach = Reach(batch, options.strategies, options.case_finding is not None)
    system = (detailed_system if in_detail else outcome_system)(
        reach.design, tuple(options.prices())
    )
    bound, everyone = BoundSystem(system, batch.values), np.arange(len(batch))
    alike = len(batch) if epidemic.is_sampled else 0
    packages = list(options.packages.values())
    rollouts = [options.rollout_of(package.key) for package in packages]
    shape = (options.years, len(system.output_names), len(rollouts), len(batch))
    rates, totals = np.empty((2, *shape))
    end = np.empty((len(fit.state), *shape[2:]))
    for pace, members in _by_pace(options, rollouts).items():
        state, dials, samples = (
            np.tile(a, len(members)) for a in (fit.state, epidemic.dials, everyone)
        )
        levels = reach.levels([packages[index] for index in members])
        for first, last in _stretches(pace, options.years):
            shares = reach.shares([_mix(options, rollouts[index], first + 1) for index in members])
            path = bound.integrate(
                state,
                np.vstack([dials, shares, levels]),
                samples,
                years=last - first,
                alike=alike,
                precision=precision,
            )
            state = path.end
            by_strategy = (last - first, -1, len(members), len(batch))
            rates[first:last, :, members] = path.values[1:].reshape(by_strategy)
            totals[first:last, :, members] = path.totals.reshape(by_strategy)
        end[:, members] = state.reshape(-1, len(members), len(batch))

    today = {}
    if in_detail:
        unchanged = reach.shares([[(options.built_in[0], 1.0)]])
        dials = np.vstack([fit.dials, unchanged, reach.levels(packages[:1])])
        today = bound.observe(fit.state, dials, everyone)
        _add_both_hiv_groups(today)
    projection = Projection(system.by_name(rates), system.by_name(totals), end, today)
    projection.totals["cost"][0] += np.array([[rollout.start_up_cost] for rollout in rollouts])
    for series in (projection.rates, projection.totals):
        _add_both_hiv_groups(series)
    return projection


def _add_both_hiv_groups(series: Arrays) -> None:
    for name in ("mortality", "prevalence"):
        series[name] = series[f"{name}_without_hiv"] + series[f"{name}_with_hiv"]


def _mix(options: Options, rollout: Rollout, year: int) -> Mix:
    """Return the options in use in a year, with their shares.

    People whom the roll-out does not reach keep the comparator's option, or else the baseline.
    """
    coverage, comparator = rollout.coverage_in(year), options.rollout_of(options.comparator)
    own = (options.strategy(rollout.strategy), coverage)
    if rollout.strategy == comparator.strategy or coverage == 1:
        return [own, (options.built_in[0], 1 - coverage)]
    others = _mix(options, comparator, year)
    return [own, *((strategy, share * (1 - coverage)) for strategy, share in others)]


def _by_pace(options: Options, rollouts: Sequence[Rollout]) -> dict[int, list[int]]:
    """Group the strategies by the years for which their mix changes, to run side by side."""
    comparator_years = options.rollout_of(options.comparator).years
    groups = defaultdict(list)
    for index, rollout in enumerate(rollouts):
        groups[max(rollout.years, comparator_years) if rollout.is_partial else 1].append(index)
    return groups


def _stretches(rollout_years: int, horizon: int) -> list[tuple[int, int]]:
    """Return the spans of years over which coverage is constant."""
    starts = range(min(rollout_years, horizon))
    return list(zip(starts, [*starts[1:], horizon], strict=True))
