"""The care that each strategy gives: every group's attempt, blended by coverage."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from models_engine.diagnostics.inputs.strategies import BUILT_IN, GROUPS, Pathway, Strategy
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.decision_tree import Attempt, attempt
from models_engine.model import Array, Arrays

# Strategies, each with the share of attempts that follows it.
Mix = Sequence[tuple[Strategy, float]]

# Lets the delay keep its value where nobody is cured.
_TRACE = 1e-100


@dataclass(frozen=True)
class _Use:
    """Where in the (hiv, treated, ..., strategy) grid a pathway serves, and what share."""

    hiv: int
    treated: int
    strategy: int
    share: float


class Care:
    """The context that the model's rates are bound to. Arrays have all six axes."""

    def __init__(self, batch: Batch, mixes: Sequence[Mix]) -> None:
        self.batch = batch
        self.shape = (len(mixes), len(batch))
        # Intermediate arrays that several rates share.
        self.memo: dict[Any, Any] = {}
        uses: dict[Pathway, list[_Use]] = defaultdict(list)
        for index, mix in enumerate(mixes):
            for group, (hiv, treated) in GROUPS.items():
                shares: dict[Pathway, float] = defaultdict(float)
                for strategy, share in mix:
                    if share:
                        shares[strategy.pathways[group]] += share
                for pathway, share in shares.items():
                    uses[pathway].append(_Use(hiv, treated, index, share))
        self._attempts = [(attempt(pathway, batch), used) for pathway, used in uses.items()]

    @classmethod
    def baseline(cls, batch: Batch) -> "Care":
        return cls(batch, [[(BUILT_IN[0], 1.0)]])

    @property
    def p(self) -> SimpleNamespace:
        return self.batch.parameters

    def per_patient(self, amount: Callable[[Attempt], Any], width: int = 0) -> Array:
        """An amount per attempt by someone with TB. `width` replaces the number of samples."""
        return self._blend(amount, (2, 2, 3, 2), width)

    def per_person_without_tb(self, amount: Callable[[Attempt], Any], width: int = 0) -> Array:
        return self._blend(amount, (2, 2, 1, 1), width)

    def _blend(
        self, amount: Callable[[Attempt], Any], strata: tuple[int, ...], width: int
    ) -> Array:
        blended = np.zeros((*strata, self.shape[0], width or self.shape[1]))
        spread = np.empty((*strata, 1, blended.shape[-1]))
        for one, uses in self._attempts:
            spread[...] = amount(one)
            for use in uses:
                group = spread[use.hiv, use.treated, :, :, 0]
                blended[use.hiv, use.treated, :, :, use.strategy] += (
                    group if use.share == 1 else use.share * group
                )
        return blended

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
