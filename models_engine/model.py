"""What every model offers to the programs that run it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from models_engine.inputs import Inputs
from models_engine.stored_json import Worded
from models_engine.version import __version__

Array = NDArray[Any]
Arrays = dict[str, Array]

# Told the share of the work done, from 0 to 1. It may raise to stop the work.
Progress = Callable[[float], None]

# Each thread holds one part in memory, so the number is capped on large machines.
MAX_THREADS = 4


def ignore_progress(share_done: float) -> None:
    pass


class Outputs(BaseModel):
    """Part of a result. A figure that is undefined is None, never NaN or infinity."""

    model_config = ConfigDict(allow_inf_nan=False)


def ratio(part: Array, whole: Array) -> Array:
    """Return the ratio, or 0 where the whole is."""
    return np.divide(part, whole, np.zeros(np.shape(part)), where=whole != 0)


def defined(values: Array) -> list[Any]:
    """Return the figures as Outputs hold them: in lists, with None for what is not finite."""
    return list(np.where(np.isfinite(values), values, np.array(None)).tolist())


class Result(Outputs):
    """A whole result. Each model adds `request`, with the defaults filled in, and its figures."""

    engine_version: str = __version__
    # Raised, with a migration for stored runs, when a result's layout changes.
    format_version: int = 2
    notices: list[Worded] = []
    # Per-sample figures, too bulky for JSON, that a caller may store beside the result.
    _draws: Arrays | None = None

    if TYPE_CHECKING:
        request: Inputs

    @property
    def is_of_earlier_model(self) -> bool:
        """Say whether the same request would give other figures today."""
        return tuple(map(int, self.engine_version.split("."))) < self.request.revised_in

    @property
    def draws(self) -> Arrays | None:
        return self._draws

    def attach_draws(self, draws: Arrays) -> None:
        self._draws = draws


RequestT = TypeVar("RequestT", bound=Inputs)
ResultT = TypeVar("ResultT", bound=Result)


@dataclass(frozen=True)
class Parts(Generic[RequestT]):
    """How a long request divides into parts that run anywhere, in any order, with one result."""

    count: Callable[[RequestT], int]  # 0 for a quick request
    run: Callable[[RequestT, int, Progress], Arrays]


@dataclass(frozen=True)
class Model(Generic[RequestT, ResultT]):
    name: str
    request_type: type[RequestT]
    result_type: type[ResultT]
    # Makes the result from the request and its finished parts, in order.
    finish: Callable[[RequestT, Sequence[Arrays], Progress], ResultT]
    parts: Parts[RequestT] | None = None
    # Raises InputError, within a fraction of a second, for a target that cannot be reached.
    check: Callable[[RequestT], object] | None = None

    def part_count(self, request: RequestT) -> int:
        return self.parts.count(request) if self.parts else 0

    def run(self, request: RequestT, threads: int | None = None) -> ResultT:
        """Run a whole request in this process."""
        parts = self.parts
        if parts is None or not parts.count(request):
            return self.finish(request, [], ignore_progress)
        if self.check:
            self.check(request)
        with ThreadPoolExecutor(threads or min(os.cpu_count() or 1, MAX_THREADS)) as pool:
            finished = list(
                pool.map(
                    lambda index: parts.run(request, index, ignore_progress),
                    range(parts.count(request)),
                )
            )
        return self.finish(request, finished, ignore_progress)


def join_parts(parts: Sequence[Arrays], *, release: bool = False) -> Arrays:
    """Join the parts' arrays along their last axis, which is the one they were split on.

    With `release`, the parts are emptied as they are joined, which halves the memory needed.
    """
    take = dict.pop if release else dict.__getitem__
    return {n: np.concatenate([take(part, n) for part in parts], axis=-1) for n in list(parts[0])}
