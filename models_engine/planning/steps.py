"""One ranked list of steps for all decisions and areas, and how far money takes a plan along it.

Arrays end with the axes (area, trial). A trial is a plan by itself, such as that of one sample or
at one price, so that many are chosen at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models_engine.analysis.frontier import ROUNDING
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.actions import (
    HIV,
    HIV_ON_SITE,
    ON_SITE_ACTIONS,
    SCREENING,
    SMEAR_SITES,
)
from models_engine.diagnostics.result import START_UP
from models_engine.model import Array
from models_engine.planning.areas import Areas
from models_engine.planning.offered import Offers


class Step(NamedTuple):
    """A move from one choice to another, by (area, trial). Where there is none, its rank is inf."""

    decision: str
    before: Array
    after: Array
    rank: Array
    # It undoes a step down to a harmful choice, and so comes before every other step.
    is_a_return: bool = False


class Taken(NamedTuple):
    shares: Array  # by (choice, area, trial)
    steps: Array  # how much of each step is taken, by (step, area, trial)
    fits: Array  # by trial


@dataclass(frozen=True)
class Ladder:
    """Holds each choice's added cost and gain per 100,000 people, by (choice, area, trial)."""

    areas: Areas
    offers: Offers
    costs: Array
    gains: Array
    # With a price for a DALY in place of a budget, nothing has to be cut.
    may_cut: bool = True
    screening_waits: bool = True

    @cached_property
    def _starts_and_steps(self) -> tuple[list[Array], list[Step]]:
        starts, returns, rising = [], [], {}
        is_ordinary = (np.array(self.areas.keys) != HIV_ON_SITE)[:, None, None]
        for decision, rows in self.offers.decisions.items():
            allowed = (self.offers.allowed[..., None] & is_ordinary)[rows]
            costs = np.where(allowed, self.costs[rows], np.inf)
            cheapest = np.where(costs == costs.min(axis=0), self.gains[rows], -np.inf).argmax(
                axis=0
            )
            start = np.take(rows, cheapest)
            rising[decision] = list(self._walk(decision, start, allowed))
            if self.may_cut and not self.offers.cuts:
                lower = (self.offers.in_a_cut[..., None] & is_ordinary)[rows]
                down = list(self._walk(decision, start, lower, is_down=True))
                returns += [
                    Step(decision, one.after, one.before, _negated(one.rank), True)
                    for one in down[::-1]
                ]
                starts.append(down[-1].after if down else start)
            else:
                starts.append(start)
            if decision == HIV:
                rising[HIV] += self._on_site_for_hiv(start, rising)
        if self.screening_waits and SCREENING in rising:
            wait = self._end_of_smear(rising)
            rising[SCREENING] = [
                s._replace(rank=np.maximum(s.rank, wait)) for s in rising[SCREENING]
            ]
        return starts, [*returns, *(step for steps in rising.values() for step in steps)]

    @property
    def steps(self) -> list[Step]:
        return self._starts_and_steps[1]

    def _walk(
        self, decision: str, here: Array, allowed: Array, *, is_down: bool = False
    ) -> Iterator[Step]:
        """Step up by the least cost for each gain, or down by the least harm for each saving."""
        rank, rows = np.full(here.shape, -np.inf), self.offers.decisions[decision]
        costs, gains = self.costs[rows], self.gains[rows]
        while True:
            cost, gain = costs - at(self.costs, here), gains - at(self.gains, here)
            with np.errstate(divide="ignore", invalid="ignore"):
                if is_down:
                    ratios = np.where(allowed & (cost < 0), gain / cost, np.inf)
                else:
                    ratios = np.where(allowed & (cost > 0) & (gain > 0), cost / gain, np.inf)
            # Rounding must not put a step before the one that it follows.
            rank = np.maximum(ratios.min(axis=0), rank)
            if (rank == np.inf).all():
                return
            there = np.where(rank < np.inf, np.take(rows, ratios.argmin(axis=0)), here)
            yield Step(decision, here, there, rank)
            here = there

    def _on_site_for_hiv(self, start: Array, rising: dict[str, list[Step]]) -> list[Step]:
        """Return the last step for people with HIV, for whom alone no clinic gets an instrument."""
        keys = self.areas.keys
        if HIV_ON_SITE not in keys:
            return []
        row, last = keys.index(HIV_ON_SITE), rising[HIV][-1].after if rising[HIV] else start
        cost, gain = (figures[row] - at(figures, last) for figures in (self.costs, self.gains))
        is_offered = self.offers.allowed[row, :, None] & (cost > 0) & (gain > 0)
        rank = np.divide(cost, gain, np.full(start.shape, np.inf), where=is_offered)
        is_on_site, first_on_site = np.isin(keys, ON_SITE_ACTIONS), np.full(start.shape, np.inf)
        for decision, steps in rising.items():
            for step in steps:
                if decision == HIV:
                    rank = np.maximum(rank, np.where(step.rank < np.inf, step.rank, 0))
                first_on_site = np.where(
                    is_on_site[step.after], np.minimum(first_on_site, step.rank), first_on_site
                )
        rank = np.maximum(rank, first_on_site)
        return [Step(HIV, last, np.where(rank < np.inf, row, last), rank)]

    def _end_of_smear(self, rising: dict[str, list[Step]]) -> Array:
        """Return the rank by which every step that ends smear has been taken."""
        areas = self.areas
        with_smear = {action.key for action in areas.request.actions if action.has_smear_first}
        has_smear = np.isin(areas.keys, [areas.comparator, *with_smear])
        latest = np.zeros((len(areas.scales), 1))
        for step in (*rising.get(SMEAR_SITES, ()), *rising.get(HIV, ())):
            ends_it = areas.uses_smear[:, None] & has_smear[step.before] & ~has_smear[step.after]
            latest = np.maximum(latest, np.where(ends_it, step.rank, 0))
        return latest

    @cached_property
    def _ranks(self) -> Array:
        return np.array([step.rank for step in self.steps]).reshape(-1, *self._shape)

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._starts_and_steps[0][0].shape

    @cached_property
    def order(self) -> Array:
        """Return the positions in the flattened (step, area), by trial. Ties keep that order."""
        ranks = self._ranks.reshape(-1, self._shape[1])
        is_later = np.array([not step.is_a_return for step in self.steps], bool).repeat(
            self._shape[0]
        )
        return np.lexsort((ranks, is_later[:, None] | (ranks == np.inf)), axis=0)

    def added(self, figures: Array) -> Array:
        """Return what each step adds to figures by (choice, area, trial), for whole populations."""
        added = [at(figures, step.after) - at(figures, step.before) for step in self.steps]
        return np.reshape(added, (-1, *self._shape)) * self.areas.scales[:, None]

    def at_the_start(self, figures: Array) -> Array:
        """Return the sum of the cheapest choices' figures over the whole population, by trial."""
        return self.areas.scales @ np.sum(
            [at(figures, one) for one in self._starts_and_steps[0]], 0
        )

    @cached_property
    def _costs_in_order(self) -> Array:
        costs = self.added(self.costs).reshape(self.order.shape)
        return np.take_along_axis(costs, self.order, axis=0)

    @cached_property
    def spent(self) -> Array:
        """Return the whole plan's cost once each step is taken, in their order."""
        return self.at_the_start(self.costs) + self._costs_in_order.cumsum(axis=0)

    def within(self, budget: Array | float, cost_now: Array | float) -> Taken:
        """Take the steps while the budget lasts, or else cut testing as evenly as it needs."""
        costs, spent = self._costs_in_order, self.spent
        slack = ROUNDING * np.abs(cost_now)
        left = budget - (spent - costs)
        in_order = np.divide(left, costs, np.zeros_like(left), where=(left > slack) & (costs > 0))
        in_order[(spent <= budget + slack) & (costs > 0)] = 1
        taken = np.empty_like(in_order)
        np.put_along_axis(taken, self.order, in_order, axis=0)
        found = self._after(taken.reshape(-1, *self._shape))
        fits = self.at_the_start(self.costs) <= budget + slack
        if self.offers.cuts and not fits.all():
            reached = self._cut(found.shares, np.where(fits, np.inf, budget))
            fits = fits | (reached <= budget + slack)
        return found._replace(fits=fits)

    def at_price(self, price: float) -> Taken:
        return self._after((self._ranks <= price).astype(float))

    def _after(self, taken: Array) -> Taken:
        shares = np.zeros((len(self.areas.keys), *self._shape))
        where = tuple(np.indices(self._shape))
        for start in self._starts_and_steps[0]:
            shares[start, *where] = 1
        for step, part in zip(self.steps, taken, strict=True):
            if part.any():
                shares[step.before, *where] -= part
                shares[step.after, *where] += part
        # Whoever has no other choice in a decision has the comparator.
        shares[self.areas.now] = 0
        return Taken(shares, taken, np.ones(self._shape[1], bool))

    @cached_property
    def costs_of_cuts(self) -> Array:
        """Return the cheapest choices' cost with no cut, and with each depth, by (depth, trial)."""
        areas, cuts = self.areas, self.offers.cuts
        once = areas.yearly(f"used.{START_UP}")[1][..., :1]
        running = np.einsum("a,cat->ct", areas.scales, (self.costs - once)[[0, *cuts]])
        kept = 1 - areas.cut_percents[[0, *cuts], None] / 100
        others = self.at_the_start(self.costs - once) - running[0]
        return running + kept * others + self.at_the_start(once)

    def _cut(self, shares: Array, budget: Array) -> Array:
        """Add the shallowest cut that meets the budget, or the cheapest. Return what it costs."""
        costs = self.costs_of_cuts
        budget, trials = np.maximum(budget, costs.min(axis=0)), np.arange(costs.shape[1])
        deep = (costs <= budget).argmax(axis=0)
        shallow = np.maximum(deep - 1, 0)
        above, below = costs[shallow, trials], costs[deep, trials]
        part = np.divide(above - budget, above - below, np.zeros_like(above), where=deep > 0)
        for depth, row in enumerate(self.offers.cuts, 1):
            share = part * (deep == depth) + (1 - part) * (shallow == depth)
            shares[row] = np.outer(self.areas.scales > 0, share)
        return budget


def at(figures: Array, rows: Array) -> Array:
    """Return the figures of one row in each (area, trial)."""
    return np.take_along_axis(figures, rows[None], axis=0)[0]


def _negated(rank: Array) -> Array:
    return np.where(rank < np.inf, -rank, np.inf)
