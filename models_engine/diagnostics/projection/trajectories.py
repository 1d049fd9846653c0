"""Runs every strategy and action forward from the fitted epidemic."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.actions import (
    HIV,
    MOLECULAR_SITES,
    SCREENING,
    SMEAR_SITES,
    Action,
)
from models_engine.diagnostics.inputs.case_finding import CONTACTS, LESS_TESTING
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.strategies import Strategy
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.counts import detailed_system, outcome_system
from models_engine.diagnostics.model.reach import Mix, Reach
from models_engine.diagnostics.projection.contacts import visit_households
from models_engine.model import Array, Arrays


@dataclass(frozen=True)
class Projection:
    """Series per 100,000, shaped (year, choice, sample), with NaN for a sample that failed.

    The choices are the request's strategies, and then its actions.
    """

    rates: Arrays  # at the end of each year
    totals: Arrays  # over each year
    end: Array  # the compartments at the horizon, in place of the years
    today: Arrays  # by sample, under the baseline; only in a detailed projection
    start_up: Array  # the part of the first year's cost that is paid once, by (choice, sample)


def project(
    epidemic: Epidemic, *, in_detail: bool = False, precision: type = np.float64
) -> Projection:
    """Run every choice to the horizon. In detail, it has `counts.detailed_system`'s counts."""
    batch, fit = epidemic.batch, epidemic.fit
    options, choices = batch.options, batch.options.choices
    reach = Reach(batch, choices, options.case_finding is not None)
    items = tuple(options.prices())
    system = (
        detailed_system(reach.design, items)
        if in_detail
        else outcome_system(reach.design, items, _people_to_count(options))
    )
    bound, everyone = BoundSystem(system, batch.values), np.arange(len(batch))
    alike = len(batch) if epidemic.is_sampled else 0
    shape = (options.years, len(system.output_names), len(choices), len(batch))
    rates, totals = np.empty((2, *shape))
    end = np.empty((len(fit.state), *shape[2:]))
    for pace, runs in _runs_by_pace(options, choices).items():
        members = [choices[rows[0]] for rows in runs]
        state, dials, samples = (
            np.tile(a, len(members)) for a in (fit.state, epidemic.dials, everyone)
        )
        levels = reach.levels(members)
        for first, last in _stretches(pace, options.years):
            shares = reach.shares([_mix(options, one, first + 1) for one in members])
            path = bound.integrate(
                state,
                np.vstack([dials, shares, levels]),
                samples,
                years=last - first,
                alike=alike,
                precision=precision,
            )
            state = path.end
            found = (rates[first:last], path.values[1:]), (totals[first:last], path.totals)
            for target, source in (*found, (end, state)):
                by_run = source.reshape(*source.shape[:-1], len(members), 1, len(batch))
                for run, rows in enumerate(runs):
                    target[..., rows, :] = by_run[..., run, :, :]

    today = {}
    if in_detail:
        unchanged = reach.shares([[(choices[0], 1.0)]])
        dials = np.vstack([fit.dials, unchanged, reach.levels(choices[:1])])
        today = bound.observe(fit.state, dials, everyone)
        _add_both_hiv_groups(today)
    projection = Projection(
        system.by_name(rates), system.by_name(totals), end, today, np.zeros(shape[2:])
    )
    _finish_each_choice(batch, choices, projection)
    for series in (projection.rates, projection.totals):
        _add_both_hiv_groups(series)
    return projection


def _people_to_count(options: Options) -> tuple[str, ...]:
    """Return the counts that contacts, and the start-up costs of own strategies, come from."""
    has_contacts = any(one.decision == CONTACTS for one in options.actions)
    own = {one.key for one in options.custom_strategies if options.from_today}
    has_start_up = any(one.start_up_cost for one in options.rollouts if one.strategy in own)
    return ("confirmed", "treated_with_tb") * has_contacts + ("tested", "tested_hiv") * has_start_up


def _finish_each_choice(batch: Batch, choices: Sequence[Strategy], projection: Projection) -> None:
    """Add what the compartments leave out: contacts, start-up costs, and the people reached."""
    options, totals = batch.options, projection.totals
    people = _shares_of_people_tested(batch, totals)
    if projection.today and options.from_today:
        totals["contacts_seen"], totals["reached"] = np.zeros((2, *totals["cost"].shape))
    for row, choice in enumerate(choices):
        rollout = options.rollout_of(choice)
        projection.start_up[row] = rollout.start_up_cost
        if not isinstance(choice, Action):
            continue
        own_totals = {name: series[:, row] for name, series in totals.items()}
        if choice.ages_protected:
            own_rates = {name: series[:, row] for name, series in projection.rates.items()}
            visit_households(batch, choice.ages_protected, own_totals, own_rates)
        if rollout.start_up_cost and "." in choice.key:
            parts = [one for one in options.actions if one.option == choice.option]
            whole = sum(people[one.decision] * batch.is_changed_by(one) for one in parts)
            projection.start_up[row] *= people[choice.decision] / np.where(whole > 0, whole, 1)
        if "reached" in totals:
            coverage = np.array([[rollout.coverage_in(n + 1)] for n in range(options.years)])
            own_totals["reached"][:] = {
                CONTACTS: own_totals["contacts_seen"],
                SCREENING: own_totals.get("screened"),
                LESS_TESTING: totals["tested"][:, 0] - own_totals["tested"],
            }.get(choice.decision, own_totals["tested"] * people.get(choice.decision, 0) * coverage)
    totals["cost"][0] += projection.start_up


def _shares_of_people_tested(batch: Batch, totals: Arrays) -> Arrays:
    """Return the share of today's people tested whom each decision about tests is about."""
    if "tested_hiv" not in totals:
        return {}
    hiv, molecular = totals["tested_hiv"][0, 0] / totals["tested"][0, 0], batch.molecular_share
    return {
        SMEAR_SITES: (1 - hiv) * (1 - molecular),
        MOLECULAR_SITES: (1 - hiv) * molecular,
        HIV: hiv,
    }


def _add_both_hiv_groups(series: Arrays) -> None:
    for name in ("mortality", "prevalence"):
        series[name] = series[f"{name}_without_hiv"] + series[f"{name}_with_hiv"]


def _mix(options: Options, choice: Strategy, year: int) -> Mix:
    """Return the strategies in use in a year, with their shares.

    People whom a strategy does not reach keep the comparator, or else the baseline. Those whom an
    action does not reach are tested as today.
    """
    coverage = options.rollout_of(choice).coverage_in(year)
    if isinstance(choice, Action) or choice.key == options.comparator or coverage == 1:
        return [(choice, coverage), (options.built_in[0], 1 - coverage)]
    others = _mix(options, options.strategy(options.comparator), year)
    return [(choice, coverage), *((one, share * (1 - coverage)) for one, share in others)]


def _runs_by_pace(options: Options, choices: Sequence[Strategy]) -> dict[int, list[list[int]]]:
    """Return the runs to make side by side, by the number of years for which their mix changes.

    A run lists the positions of its choices, since some do just what another does.
    """
    comparator_years = options.rollout_of(options.strategy(options.comparator)).years
    runs: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, choice in enumerate(choices):
        rollout = options.rollout_of(choice)
        pathways = (*choice.pathways.values(), *choice.molecular_pathways.values())
        level = choice.screened, choice.cut_percent
        if rollout.is_partial:
            runs[max(rollout.years, comparator_years)][row].append(row)
        else:
            runs[1][pathways, level].append(row)
    return {pace: list(found.values()) for pace, found in runs.items()}


def _stretches(rollout_years: int, horizon: int) -> list[tuple[int, int]]:
    """Return the spans of years over which coverage is constant."""
    starts = range(min(rollout_years, horizon))
    return list(zip(starts, [*starts[1:], horizon], strict=True))
