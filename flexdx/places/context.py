"""The advice for many places, with what only their own tables and pictures need."""

from collections.abc import Sequence
from urllib.parse import urlencode

import numpy as np
from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS
from flexdx.advice.rows import Row, funded_rows
from flexdx.web import formats
from flexdx.web.tables import Named
from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.model import Array
from models_engine.places import PlacesRequest, PlacesResult


class ManyPlaces(Advice):
    """An index is a position in `every_place`, and an area is one among the computed places."""

    result: PlacesResult
    request: PlacesRequest

    @property
    def empty(self) -> range:
        """Return the indices of the places with no cases."""
        return range(len(self.request.places), len(self.every_place))

    @cached_property
    def has_groups(self) -> bool:
        return any(place.group for place in self.every_place)

    @cached_property
    def with_a_part(self) -> set[int]:
        """Return the indices of the places that have a result and a population."""
        return set(np.compress(self.areas.scales > 0, self.result.computed).tolist())

    @cached_property
    def link_query(self) -> str:
        """Return the query with which a link keeps to this plan."""
        stated = self.form.stated()
        return urlencode({name: stated[name] for name in stated if name != "page"}, safe=",")

    def named(self, index: int, detail: str = "") -> Named:
        link = f"{self.path}places/{index}/?{self.link_query}" if index in self.with_a_part else ""
        name = self.place_name(index)
        return Named(name, link=link, detail="" if name.endswith(f"({detail})") else detail)

    @cached_property
    def rows(self) -> dict[str, Row]:
        """Return the rows of the answer by their names."""
        rows = funded_rows(self, joins_minor=True) if self.has_plan else []
        return {row.names: row for row in rows}

    def shares_of(self, row: Row) -> Array:
        """Return the share of each area that gets what a row holds."""
        names = row.names.split(",")
        if LESS_TESTING in names:
            return self.plan.shares[self.areas.cut_percents > 0].sum(axis=0)
        return self.plan.shares[list(map(self.areas.keys.index, names))].max(axis=0)

    def incidence(self, index: int) -> float:
        return 0.0 if index in self.empty else self.request.places[index].setting.incidence

    def averted_label(self, effect: str) -> str:
        return self.dated(_(EFFECTS[effect].averted))

    def per_100k(self, quantity: str) -> Array:
        """Return the change in `cost` or in an effect over the horizon, by (strategy, area)."""
        return self.areas.change(total_name(self.request, quantity))

    def by_index(self, figures: Sequence[Array]) -> Array:
        """Return figures by area as a row for each index. Places without a result get zeros."""
        rows = np.zeros((len(self.every_place), len(figures)))
        rows[self.result.computed] = np.transpose(figures)
        return rows

    @cached_property
    def planned(self) -> dict[int, dict[str, float]]:
        """Return what each place in the plan gets, by its index: each choice's share of it."""
        computed = self.result.computed
        planned: dict[int, dict[str, float]] = {index: {} for index in sorted(self.with_a_part)}
        for entry in self.funded:
            for area in np.flatnonzero(entry.shares).tolist():
                planned[computed[area]][entry.key] = float(entry.shares[area])
        return planned | {index: {} for index in self.empty}

    def what_it_gets(self, index: int) -> str:
        names = (
            self.name(key) if share == 1 else f"{self.name(key)} ({formats.share(share)})"
            for key, share in self.planned[index].items()
        )
        return "; ".join(names) or _("As now")

    @cached_property
    def gains(self) -> Array:
        """Return what the plan averts of the headline's effect, by index."""
        return self.by_index([self.plan.averted_by_area[self.shown_effect]])[:, 0]

    @cached_property
    def ranked(self) -> list[int]:
        """Return the plan's places: those that change, from the most averted, and then the rest."""
        gains = self.gains.tolist()
        return sorted(self.planned, key=lambda index: (not self.planned[index], -gains[index]))

    @cached_property
    def ranks(self) -> Array:
        """Return each area's choices from the lowest cost per unit averted, by (rank, area).

        First come those that avert something at no extra cost, most averted first; then the others
        that avert something, by cost per unit averted; then the rest, the comparator leading.
        """
        cost, averted = self.per_100k("cost"), -self.per_100k(self.question.goal)
        tier = np.where(averted > 0, cost > 0, 2)
        within = np.divide(cost, averted, out=-averted, where=tier == 1)
        ties = np.where(tier == 2, np.abs(cost), cost)
        ties[self.areas.now] = -1
        return np.lexsort((ties, within, tier), axis=0)
