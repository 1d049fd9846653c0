"""One place's part of the plan for many."""

from copy import copy

import numpy as np

from flexdx.advice.context import Advice
from flexdx.places.context import ManyPlaces
from models_engine.planning.combine import Mix
from models_engine.planning.plan import Plan


class _PartOfPlan(Plan):
    """Takes a plan's choices as made, and counts the people of one area only."""

    def __init__(self, whole: Plan, area: int) -> None:
        is_here = np.arange(len(whole.areas.scales)) == area
        self.areas = copy(whole.areas)
        self.areas.scales = whole.areas.scales * is_here
        self.question, self.request, self.years = whole.question, whole.request, whole.years
        self.offers, self.ladder, self.taken = whole.offers, whole.ladder, whole.taken
        self.budget, self.chosen_by = None, "option"
        self.cost_now = float(self.areas.cash(self.years)[0] @ self.areas.scales)
        self.shares = whole.shares * is_here
        self.mix = Mix(self.areas, self.shares, whole.mix.phases)


class OnePlace(Advice):
    """Words a place's part as any plan is worded. The parts add up to the whole."""

    def __init__(self, whole: ManyPlaces, index: int) -> None:
        super().__init__(whole.stored, whole.query, whole.path)
        self.plan = _PartOfPlan(whole.plan, whole.result.computed.index(index))
        self.areas, self.population = self.plan.areas, whole.every_place[index].population
