"""What a compiled model depends on besides numbers, and the numbers as formulas."""

from dataclasses import dataclass
from math import prod
from types import SimpleNamespace
from typing import Any

from models_engine.caching import cached_property
from models_engine.compartments.formulas import Formula, larger
from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay
from models_engine.diagnostics.inputs.parameters import Parameters, ProgrammeParameters
from models_engine.diagnostics.inputs.strategies import POOL, POOL_SIZE, Pathway

# What today's programme adds to the published model, at the values that switch it off.
_AS_PUBLISHED = {
    "access": 1.0,
    "empiric_treatment_without_tb": 0.0,
    "death_factor": 1.0,
    "death_factor_hiv": 1.0,
    "self_cure_hiv_share": 0.0,
}

# What a level of case finding sets: the share of visits for diagnosis that still happen, and the
# screenings a year of a person without TB and of a person with undiagnosed TB.
LEVEL_INPUTS = ("level.visits", "level.screenings_without_tb", "level.screenings_with_tb")


def _others_in_a_pool_are_negative() -> Any:
    confirmed, tested = map(
        Formula, ("programme.confirmed_percent", "programme.tested_per_notified")
    )
    return prod([larger(1 - confirmed / 100 / tested, 0.5)] * (POOL_SIZE - 1))


@dataclass(frozen=True)
class Design:
    """The structure of a request's model. Requests with one design share their compiled systems."""

    # Each patient group with a pathway that it may follow.
    routes: tuple[tuple[str, Pathway], ...]
    # The properties that its tests leave blank, by path.
    blanks: frozenset[str]
    corrected: bool
    from_today: bool
    has_recent_infection: bool
    has_case_finding: bool

    @property
    def reaches(self) -> tuple[str, ...]:
        """For each route, the input that is the share of its group's attempts which follow it."""
        return tuple(f"reach.{n}" for n in range(len(self.routes)))

    @property
    def strategy_inputs(self) -> tuple[str, ...]:
        """The inputs that differ between strategies, and so are set at run time."""
        return self.reaches + (LEVEL_INPUTS if self.has_case_finding else ())

    @cached_property
    def parameters(self) -> SimpleNamespace:
        names = {*Parameters.model_fields, *ProgrammeParameters.model_fields, *_AS_PUBLISHED}
        formulas: dict[str, Any] = {name: Formula(f"parameters.{name}") for name in names}
        return SimpleNamespace(**formulas | ({} if self.from_today else _AS_PUBLISHED))

    def assay(self, key: str) -> SimpleNamespace:
        source = "culture" if key == CULTURE_DST and not self.from_today else key
        paths = {name: f"tests.{source}.{name}" for name in Assay.declarations()}
        properties = {name: None if p in self.blanks else Formula(p) for name, p in paths.items()}
        is_pool = key == POOL and self.from_today
        if is_pool and not properties["specificity"]:
            properties["specificity"] = _others_in_a_pool_are_negative()
        reads_resistance = properties["rifampicin_sensitivity"] is not None
        return SimpleNamespace(
            key=key, is_pool=is_pool, reads_resistance=reads_resistance, **properties
        )

    def item_for(self, used: str) -> str:
        """Return the priced item for a visit, test or regimen. Today, retreatment is first line."""
        return "first_line" if used == "retreatment" and self.from_today else used
