"""Which of a request's figures are still FlexDx's own, and so carry its doubts."""

from functools import reduce
from typing import Any

from models_engine.diagnostics.inputs.modern_tests import PLAUSIBLE_RANGES
from models_engine.diagnostics.inputs.options import Options, converted
from models_engine.diagnostics.inputs.programme import Programme


def is_default(request: Options, path: str) -> bool:
    """`path` is that of a number, such as `costs.swab` or `tests.swab.loss`."""
    group, *names = path.split(".")
    if group == "costs":
        return request.has_default_cost(names[0])
    value: Any = reduce(getattr, names, getattr(request, group))
    if group == "programme":
        return bool(value == Programme.declarations()[names[0]].default)
    return bool(value == reduce(getattr, names, request.declarations()[group].default))


def plausible_ranges(request: Options) -> dict[str, tuple[float, float]]:
    """By path, in the request's currency. A value that the user replaced has none."""
    ranges = {}
    for path, (low, high) in PLAUSIBLE_RANGES.items() if request.from_today else ():
        if is_default(request, path):
            rate = (request.exchange_rate or 1) if path.startswith("costs.") else 1
            ranges[path] = converted(low, rate), converted(high, rate)
    return ranges
