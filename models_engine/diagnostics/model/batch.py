"""A request's numbers as arrays, so that many samples or places run side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay
from models_engine.diagnostics.inputs.parameters import ACQUIRED_WITHIN_FAILURE
from models_engine.diagnostics.inputs.request import Options
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.inputs import Inputs
from models_engine.model import Array, Arrays


def numbers_of(prefix: str, group: Inputs) -> dict[str, float]:
    """A group's numbers by path. One that was left out is NaN."""
    return {
        f"{prefix}.{name}": np.nan if value is None else value
        for name, value in group
        if group.declarations()[name].is_number
    }


def central_values(options: Options, setting: Setting) -> dict[str, float]:
    values = numbers_of("setting", setting)
    for group in ("parameters", "costs", "dalys"):
        values |= numbers_of(group, getattr(options, group))
    for key, assay in options.assays.items():
        values |= numbers_of(f"tests.{key}", assay)
    for test in options.custom_tests:
        values[f"costs.{test.key}"] = values.pop(f"tests.{test.key}.price")
    return values


@dataclass(frozen=True)
class Batch:
    """`values` holds one array for each number, by path; `options` the choices that all share."""

    options: Options
    values: Arrays

    @classmethod
    def of(cls, options: Options, rows: Sequence[Mapping[str, float]]) -> "Batch":
        table = np.array([[row[path] for row in rows] for path in rows[0]], dtype=float)
        return cls(options, dict(zip(rows[0], table, strict=True)))

    def __len__(self) -> int:
        return len(self.values["setting.incidence"])

    def take(self, samples: Array) -> "Batch":
        return Batch(self.options, {path: row[samples] for path, row in self.values.items()})

    def group(self, prefix: str) -> Arrays:
        start = f"{prefix}."
        return {p.removeprefix(start): v for p, v in self.values.items() if p.startswith(start)}

    @cached_property
    def setting(self) -> SimpleNamespace:
        return SimpleNamespace(**self.group("setting"))

    @cached_property
    def parameters(self) -> SimpleNamespace:
        return SimpleNamespace(**self.group("parameters"))

    def assay(self, key: str) -> SimpleNamespace:
        source = "culture" if key == CULTURE_DST else key
        return SimpleNamespace(
            key=key,
            reads_resistance=self.options.assays[source].rifampicin_sensitivity is not None,
            **{name: self.values[f"tests.{source}.{name}"] for name in Assay.declarations()},
        )

    @property
    def corrected(self) -> bool:
        return self.options.variant == "corrected"

    def is_possible(self) -> Array:
        """Sampling can combine values that a request would be refused for."""
        p, setting = self.parameters, self.setting
        possible = 12 / p.months_before_care >= p.self_cure_low
        for acquired, failure in ACQUIRED_WITHIN_FAILURE.items():
            possible &= getattr(p, acquired) <= getattr(p, failure)
        return possible & (setting.mdr_percent + np.nan_to_num(setting.inh_percent) < 100)
