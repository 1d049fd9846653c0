"""The care that people get: every pathway's attempt, blended by its reach."""

from collections.abc import Callable
from typing import Any

import numpy as np

from models_engine.compartments.declaration import Compartments
from models_engine.compartments.formulas import Formula
from models_engine.diagnostics.inputs.case_finding import SCREENING_PATHWAY
from models_engine.diagnostics.inputs.strategies import GROUPS
from models_engine.diagnostics.model.decision_tree import Attempt, attempt
from models_engine.diagnostics.model.design import LEVEL_INPUTS, Design
from models_engine.diagnostics.model.strata import EARLY, SEEKING_CARE, UNDIAGNOSED, by_smear
from models_engine.model import Array, Arrays

# Lets the delay keep its value where nobody is cured.
_TRACE = 1e-100
_WITH_TB, _WITHOUT_TB = (2, 2, 3, 2), (2, 2, 1, 1)

Amount = Callable[[Attempt], Any]


class Care:
    """The context of the model's rates. Arrays hold formulas, and have all four axes."""

    def __init__(self, design: Design) -> None:
        self.design, self.p = design, design.parameters
        pathways = {pathway for _group, pathway in design.routes}
        self._attempts = {pathway: attempt(pathway, design) for pathway in pathways}
        self._screening = None
        level: Any = (1.0, 0.0, 0.0)
        if design.has_case_finding:
            self._screening = attempt(SCREENING_PATHWAY, design, at_clinic=False)
            level = map(Formula, LEVEL_INPUTS)
        visits, self._screenings_without_tb, self._screenings_with_tb = level
        # Visits for diagnosis in a year, by a person who is seeking care and by one without TB.
        self.attempts_per_year = self.p.access * self.p.attempts_per_year * visits
        self.non_tb_attempts_per_year = self.p.non_tb_attempts_per_year * visits
        # The courses that one visit starts.
        self.cured, self.failed = self.per_patient(cures), self.per_patient(failures)
        self.treated_without_tb = self.per_person_without_tb(starts_without_tb)
        waited = self.per_patient(lambda a: (cures(a) + _TRACE) * a.days_to_cure)
        self.days_to_cure = waited / (self.cured + _TRACE)
        self.curing_starts = self._starts(cures, self.cured)
        self.failing_starts = self._starts(failures, self.failed)

    def per_patient(self, amount: Amount) -> Array:
        """Return an amount per visit by someone with TB."""
        return self._blend(amount, _WITH_TB)

    def per_person_without_tb(self, amount: Amount) -> Array:
        """Return an amount per visit by someone without TB."""
        return self._blend(amount, _WITHOUT_TB)

    def screening_with_tb(self, stage: Compartments, amount: Amount) -> Array:
        """Return screening's yearly amount per person with early TB, or per person seeking care.

        Early TB has no smear status in the model, so its amount is shared between the two.
        """
        if self._screening is None:
            return np.zeros(_WITH_TB, object)
        positive = self.p.early_smear_positive_share
        shares = by_smear(1 - positive, positive) if stage is EARLY else 1.0
        return _spread(amount(self._screening), _WITH_TB) * (self._screenings_with_tb * shares)

    def screening_without_tb(self, amount: Amount) -> Array:
        """Return screening's yearly amount per person without TB."""
        each = amount(self._screening) if self._screening else 0.0
        return _spread(each, _WITHOUT_TB) * self._screenings_without_tb

    def _blend(self, amount: Amount, strata: tuple[int, ...]) -> Array:
        amounts = {pathway: _spread(amount(one), strata) for pathway, one in self._attempts.items()}
        blended = np.zeros(strata, object)
        for reach, (group, pathway) in zip(self.design.reaches, self.design.routes, strict=True):
            blended[GROUPS[group]] += amounts[pathway][GROUPS[group]] * Formula(reach)
        return blended

    def _starts(self, amount: Amount, per_visit: Array) -> dict[Compartments, Array]:
        """Return the courses per person per year, by undiagnosed stage."""
        starts = {stage: self.screening_with_tb(stage, amount) for stage in UNDIAGNOSED}
        starts[SEEKING_CARE] = self.attempts_per_year * per_visit + starts[SEEKING_CARE]
        return starts


def nothing(one: Attempt) -> float:
    return 0.0


def cures(one: Attempt) -> Any:
    return sum(one.cured.values())


def failures(one: Attempt) -> Any:
    return sum(one.failed.values())


def starts_without_tb(one: Attempt) -> Any:
    return sum(one.courses_without_tb.values())


def weighted(amounts: Arrays, weights: dict[str, Any]) -> Any:
    return sum(amounts[key] * weights[key] for key in amounts if key in weights)


def _spread(amount: Any, strata: tuple[int, ...]) -> Array:
    return np.broadcast_to(np.asarray(amount, object), strata)
