"""Who follows which pathway, when strategies are mixed and some are tested one way already."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from models_engine.diagnostics.inputs.strategies import GROUPS, Pathway, Strategy
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.design import LEVEL_INPUTS, Design
from models_engine.model import Array, Arrays

# Strategies, each with the share of attempts that follows it.
Mix = Sequence[tuple[Strategy, float]]


class Reach:
    """The routes of some strategies. One design then serves every mix of them."""

    def __init__(
        self, batch: Batch, strategies: Sequence[Strategy], has_case_finding: bool = False
    ) -> None:
        self.batch, self._first = batch, strategies[0]
        numbers: dict[tuple[str, Pathway], int] = defaultdict(lambda: len(numbers))
        # By strategy, each group's route: for those on smear now, and for the others.
        self.routes = {
            strategy.key: tuple(
                tuple(numbers[group, side[group]] for group in GROUPS)
                for side in (strategy.pathways, strategy.molecular_pathways)
            )
            for strategy in strategies
        }
        options = batch.options
        self.design = Design(
            tuple(numbers),
            options.blank_properties(),
            options.variant == "corrected",
            options.from_today,
            bool(getattr(options.parameters, "months_to_disease", 0)),
            has_case_finding,
        )

    def unmixed(self) -> Arrays:
        """Return a system's inputs when everyone follows the first strategy."""
        shares = self.shares([[(self._first, 1.0)]])
        return self.batch.values | dict(zip(self.design.reaches, shares, strict=True))

    def shares(self, mixes: Sequence[Mix]) -> Array:
        """Return a row for each route, with every sample under the first mix, then the next."""
        shares = np.zeros((2, len(self.design.routes), len(mixes), 1))
        parts = [(self.routes[one.key], n, s) for n, mix in enumerate(mixes) for one, s in mix if s]
        routes, columns, amounts = map(np.array, zip(*parts, strict=True))
        places: Any = np.array([[0], [1]]), routes, columns[:, None, None], 0
        np.add.at(shares, places, amounts[:, None, None])
        on_smear, on_molecular = shares
        reach = on_smear + (on_molecular - on_smear) * self.batch.molecular_share
        return reach.reshape(len(reach), -1)

    def levels(self, choices: Sequence[Strategy]) -> Array:
        """Return a row for each of the design's LEVEL_INPUTS, with columns as in `shares`."""
        batch = self.batch
        if not self.design.has_case_finding:
            return np.empty((0, len(choices) * len(batch)))
        levels = np.zeros((len(LEVEL_INPUTS), len(choices), len(batch)))
        visits, without_tb, with_tb = levels
        for index, choice in enumerate(choices):
            visits[index] = 1 - choice.cut_percent / 100
            for name in choice.screened:
                people = batch.values[f"case_finding.{name}.people_percent"] / 100
                without_tb[index] += people
                with_tb[index] += people * batch.values[f"case_finding.{name}.relative_prevalence"]
        # A sample's groups can hold more than all the TB there is.
        return np.minimum(levels, 1).reshape(len(levels), -1)
