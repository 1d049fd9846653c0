"""A request's numbers as arrays, so that many samples or places run side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace

import numpy as np

from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.actions import HIV, Action
from models_engine.diagnostics.inputs.case_finding import LESS_TESTING
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.parameters import ACQUIRED_WITHIN_FAILURE
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.strategies import Strategy
from models_engine.inputs import Inputs
from models_engine.model import Array, Arrays


def numbers_of(prefix: str, group: Inputs) -> dict[str, float]:
    """Return a group's numbers by path, with NaN for one that was left out."""
    values = vars(group)
    return {
        path: np.nan if values[name] is None else values[name]
        for name, path in _number_paths(prefix, type(group))
    }


@lru_cache(maxsize=128)
def _number_paths(prefix: str, group: type[Inputs]) -> list[tuple[str, str]]:
    declared = group.declarations()
    return [(name, f"{prefix}.{name}") for name in declared if declared[name].is_number]


@lru_cache(maxsize=128)
def _paths_under(start: str, paths: tuple[str, ...]) -> dict[str, str]:
    return {path.removeprefix(start): path for path in paths if path.startswith(start)}


def central_values(
    options: Options, setting: Setting, programme: Programme | None = None
) -> dict[str, float]:
    values = numbers_of("setting", setting)
    if programme := programme or getattr(options, "programme", None):
        values |= numbers_of("programme", programme)
    for group in ("parameters", "costs", "dalys"):
        values |= numbers_of(group, getattr(options, group))
    for name, level in options.case_finding or ():
        if level and name != LESS_TESTING:
            values |= numbers_of(f"case_finding.{name}", level)
    for key, assay in options.assays.items():
        values |= numbers_of(f"tests.{key}", assay)
    for test in options.custom_tests:
        values[f"costs.{test.key}"] = values.pop(f"tests.{test.key}.price")
    return values


@dataclass(frozen=True)
class Batch:
    """Samples or places that share `options`. `values` holds an array for each number, by path."""

    options: Options
    values: Arrays

    @classmethod
    def of(cls, options: Options, rows: Sequence[Mapping[str, float]]) -> "Batch":
        table = np.array([[row[path] for path in rows[0]] for row in rows], dtype=float)
        return cls(options, dict(zip(rows[0], table.T.copy(), strict=True)))

    def __len__(self) -> int:
        return len(self.values["setting.incidence"])

    def take(self, samples: Array) -> "Batch":
        return Batch(self.options, {path: row[samples] for path, row in self.values.items()})

    def group(self, prefix: str) -> Arrays:
        paths = _paths_under(f"{prefix}.", tuple(self.values))
        return {name: self.values[path] for name, path in paths.items()}

    @cached_property
    def setting(self) -> SimpleNamespace:
        return SimpleNamespace(**self.group("setting"))

    @cached_property
    def parameters(self) -> SimpleNamespace:
        return SimpleNamespace(**self.group("parameters"))

    @cached_property
    def programme(self) -> SimpleNamespace:
        return SimpleNamespace(**self.group("programme"))

    @cached_property
    def pulmonary_share(self) -> Array | float:
        """The share of TB that is modelled: from today's programme, only the pulmonary part."""
        return 1 - self.programme.extrapulmonary_percent / 100 if self.options.from_today else 1.0

    @cached_property
    def incidence(self) -> Array:
        return self.values["setting.incidence"] * self.pulmonary_share

    @cached_property
    def molecular_share(self) -> Array:
        return self.values.get("programme.molecular_percent", np.zeros(len(self))) / 100

    def is_changed_by(self, choice: Strategy) -> Array:
        """Say which samples have the people whom an action about tests is for."""
        changed = np.ones(len(self), bool)
        if not (isinstance(choice, Action) and choice.changes_tests):
            return changed
        if not choice.changes_molecular_sites:
            changed = self.molecular_share < 1
        elif not choice.changes_smear_sites:
            changed = self.molecular_share > 0
        if choice.decision == HIV:
            changed &= np.fmax(self.setting.hiv_percent, self.setting.hiv_among_tb_percent) > 0
        return changed

    def is_possible(self) -> Array:
        """Say which samples are possible: sampling can combine values that a request cannot."""
        p, setting = self.parameters, self.setting
        possible = 12 / p.months_before_care >= p.self_cure_low
        for acquired, failure in ACQUIRED_WITHIN_FAILURE.items():
            possible &= getattr(p, acquired) <= getattr(p, failure)
        return possible & (setting.mdr_percent + np.nan_to_num(setting.inh_percent) < 100)
