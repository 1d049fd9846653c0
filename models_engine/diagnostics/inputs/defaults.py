"""Which of a request's figures are still FlexDx's own, and so carry its doubts."""

from functools import reduce
from typing import Any

from models_engine.diagnostics.inputs.case_finding import CaseFinding
from models_engine.diagnostics.inputs.modern_tests import (
    CASE_FINDING_RANGES,
    PLAUSIBLE_RANGES,
    prices_from_gdp,
)
from models_engine.diagnostics.inputs.options import Options, converted
from models_engine.diagnostics.inputs.programme import Programme


def is_default(request: Options, path: str) -> bool:
    """Say whether the number at a path, such as `tests.swab.loss`, is there and is the default."""
    group, *names = path.split(".")
    if group == "costs":
        return request.has_default_cost(names[0])
    value: Any = reduce(lambda one, name: one and getattr(one, name), [group, *names], request)
    if group == "programme":
        return bool(value == Programme.declarations()[names[0]].default)
    defaults = CaseFinding() if group == "case_finding" else request.declarations()[group].default
    return bool(value == reduce(getattr, names, defaults))


def plausible_ranges(request: Options) -> dict[str, tuple[float, float]]:
    """Return each default's range by path, in the request's currency. Replaced values have none."""
    if not request.from_today:
        return {}
    known: dict[str, Any] = PLAUSIBLE_RANGES | (CASE_FINDING_RANGES if request.case_finding else {})
    if request.gdp_per_head:
        local = prices_from_gdp(request.gdp_per_head)
        known |= {f"costs.{item}": (price / 2, price * 2) for item, price in local.items()}
    ranges = {}
    for path, (low, high) in known.items():
        if is_default(request, path):
            rate = (request.exchange_rate or 1) if path.startswith("costs.") else 1
            ranges[path] = converted(low, rate), converted(high, rate)
    return ranges
