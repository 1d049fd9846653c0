"""The care that people get: every pathway's attempt, blended by its reach."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from models_engine.compartments.formulas import Formula
from models_engine.diagnostics.inputs.strategies import GROUPS
from models_engine.diagnostics.model.decision_tree import Attempt, attempt
from models_engine.diagnostics.model.design import Design
from models_engine.model import Array, Arrays

# Lets the delay keep its value where nobody is cured.
_TRACE = 1e-100


class Care:
    """The context of the model's rates. Arrays hold formulas, and have all four axes."""

    def __init__(self, design: Design) -> None:
        self.design, self.p = design, design.parameters
        pathways = {pathway for _group, pathway in design.routes}
        self._attempts = {pathway: attempt(pathway, design) for pathway in pathways}

    def per_patient(self, amount: Callable[[Attempt], Any]) -> Array:
        """An amount per attempt by someone with TB."""
        return self._blend(amount, (2, 2, 3, 2))

    def per_person_without_tb(self, amount: Callable[[Attempt], Any]) -> Array:
        return self._blend(amount, (2, 2, 1, 1))

    def _blend(self, amount: Callable[[Attempt], Any], strata: tuple[int, ...]) -> Array:
        amounts = {
            pathway: np.broadcast_to(np.asarray(amount(one), object), strata)
            for pathway, one in self._attempts.items()
        }
        blended = np.zeros(strata, object)
        for reach, (group, pathway) in zip(self.design.reaches, self.design.routes, strict=True):
            blended[GROUPS[group]] += amounts[pathway][GROUPS[group]] * Formula(reach)
        return blended

    @cached_property
    def attempts_per_year(self) -> Any:
        return self.p.access * self.p.attempts_per_year

    @cached_property
    def cured(self) -> Array:
        return self.per_patient(lambda a: sum(a.cured.values()))

    @cached_property
    def failed(self) -> Array:
        return self.per_patient(lambda a: sum(a.failed.values()))

    @cached_property
    def treated_without_tb(self) -> Array:
        return self.per_person_without_tb(lambda a: sum(a.courses_without_tb.values()))

    @cached_property
    def days_to_cure(self) -> Array:
        waited = self.per_patient(lambda a: (sum(a.cured.values()) + _TRACE) * a.days_to_cure)
        return waited / (self.cured + _TRACE)


def weighted(amounts: Arrays, weights: dict[str, Any]) -> Any:
    return sum(amounts[key] * weights[key] for key in amounts if key in weights)
