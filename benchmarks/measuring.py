import math
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_missed(self) -> bool:
        return (
            not (self.at_least or 0)
            <= self.value
            <= (math.inf if self.at_most is None else self.at_most)
        )

    def __str__(self) -> str:
        target = "" if self.at_most is None else f"target {self.at_most:g}"
        target = target if self.at_least is None else f"target {self.at_least:g} or more"
        line = f"  {self.label:<62}{self.value:>9.4g} {self.unit:<4}{target}"
        return f"{line}  MISSED" if self.is_missed else line


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_turns(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each one's median time. They take turns, so that a busy moment slows them all alike."""
    for work in works.values():
        work()
    times = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: statistics.median(one[name] for one in times) for name in works}
