"""Runs every strategy and action forward from the fitted epidemic."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.actions import HIV, SCREENING, SMEAR_SITES, Action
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
    for pace, runs in _runs_by_pace(reach, choices).items():
        members, rows = [choices[run[0]] for run in runs], np.concatenate(runs)
        run_of_row = np.repeat(range(len(runs)), list(map(len, runs)))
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
                by_run = source.reshape(*source.shape[:-1], len(members), len(batch))
                target[..., rows, :] = by_run[..., run_of_row, :]

    today = {}
    if in_detail:
        unchanged = reach.shares([[(choices[0], 1.0)]])
        dials = np.vstack([fit.dials, unchanged, reach.levels(choices[:1])])
        today = bound.observe(fit.state, dials, everyone)
        _add_both_hiv_groups(today)
    named_rates, named_totals = system.by_name(rates), system.by_name(totals)
    start_up = _start_up_costs(batch, choices, named_totals)
    projection = Projection(named_rates, named_totals, end, today, start_up)
    _finish(batch, choices, projection)
    return projection


def _finish(batch: Batch, choices: Sequence[Strategy], projection: Projection) -> None:
    """Add what the compartments leave out: contacts, the people reached, and start-up costs."""
    totals, both = projection.totals, (projection.totals, projection.rates)
    if projection.today and batch.options.from_today:
        totals["contacts_seen"], totals["reached"] = np.zeros((2, *totals["cost"].shape))
    for row, choice in enumerate(choices):
        if isinstance(choice, Action) and choice.ages_protected:
            own = ({name: values[:, row] for name, values in series.items()} for series in both)
            visit_households(batch, choice.ages_protected, *own)
        if isinstance(choice, Action) and "reached" in totals:
            totals["reached"][:, row] = _people_reached(batch, choice, row, totals)
    totals["cost"][0] += projection.start_up
    for series in both:
        _add_both_hiv_groups(series)


def _people_to_count(options: Options) -> tuple[str, ...]:
    """Return the counts that contacts, and the start-up costs of own strategies, come from."""
    actions = options.actions
    has_contacts = any(one.decision == CONTACTS for one in actions)
    is_split = any(_splits_start_up(options, one) for one in actions)
    return ("confirmed", "treated_with_tb") * has_contacts + ("tested", "tested_hiv") * is_split


def _splits_start_up(options: Options, action: Action) -> bool:
    """Say whether an action's start-up cost is that of the whole own strategy it comes from."""
    rollout, own = options.rollout_of(action), (one.key for one in options.custom_strategies)
    return bool(rollout.start_up_cost) and rollout.strategy in own


def _start_up_costs(batch: Batch, choices: Sequence[Strategy], totals: Arrays) -> Array:
    """Return what each choice pays once. An own strategy's actions share it by people tested."""
    options, costs = batch.options, np.zeros((len(choices), len(batch)))
    sharing = defaultdict(list)
    for row, choice in enumerate(choices):
        if cost := options.rollout_of(choice).start_up_cost:
            costs[row] = cost * batch.is_changed_by(choice)
        if cost and isinstance(choice, Action) and _splits_start_up(options, choice):
            sharing[choice.option].append((row, choice))
    for parts in sharing.values():
        people = np.array([_share_of_people_tested(batch, one, totals) for _row, one in parts])
        whole = people.sum(axis=0)
        costs[[row for row, _one in parts]] *= people / np.where(whole > 0, whole, 1)
    return costs


def _people_reached(batch: Batch, action: Action, row: int, totals: Arrays) -> Array:
    """Return the people whom an action sees, screens, tests in a new way or no longer tests."""
    if counted := {CONTACTS: "contacts_seen", SCREENING: "screened"}.get(action.decision):
        return totals[counted][:, row]
    tested = totals["tested"]
    if action.decision == LESS_TESTING:
        return tested[:, 0] - tested[:, row]
    rollout = batch.options.rollout_of(action)
    reached = tested[:, row] * _share_of_people_tested(batch, action, totals)
    if rollout.is_partial:
        reached *= [[rollout.coverage_in(year + 1)] for year in range(len(tested))]
    return reached


def _share_of_people_tested(batch: Batch, action: Action, totals: Arrays) -> Array:
    """Return the share of today's people tested whom an action about tests is for."""
    share = totals["tested_hiv"][0, 0] / totals["tested"][0, 0]
    if action.decision != HIV:
        molecular = batch.molecular_share
        share = (1 - share) * (1 - molecular if action.decision == SMEAR_SITES else molecular)
    return share * batch.is_changed_by(action)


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


def _runs_by_pace(reach: Reach, choices: Sequence[Strategy]) -> dict[int, list[list[int]]]:
    """Return the runs to make side by side, by the number of years for which their mix changes.

    A run lists the positions of its choices, since some do just what another does.
    """
    options = reach.batch.options
    comparator_years = options.rollout_of(options.strategy(options.comparator)).years
    runs: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, choice in enumerate(choices):
        rollout = options.rollout_of(choice)
        if rollout.is_partial:
            runs[max(rollout.years, comparator_years)][row].append(row)
        else:
            runs[1][reach.routes[choice.key], choice.screened, choice.cut_percent].append(row)
    return {pace: list(found.values()) for pace, found in runs.items()}


def _stretches(rollout_years: int, horizon: int) -> list[tuple[int, int]]:
    """Return the spans of years over which coverage is constant."""
    starts = range(min(rollout_years, horizon))
    return list(zip(starts, [*starts[1:], horizon], strict=True))
