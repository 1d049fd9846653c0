"""Finds the rows of a table that sum up other rows, by arithmetic.

Sizes can add up by chance, above all round ones in a long table. So each match is weighed: how
easily could chance give a sum this close, and a rate this near to the members' mean?
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

# Totals are often rounded, or come from another source than their members.
_SUM_TOLERANCE = 0.01
_RATE_TOLERANCE = 0.02
# How many matches this good chance would give in a table of this length.
_SURE, _DOUBTFUL = 0.05, 0.5
# Totals often have no rate, and places seldom lack one.
_CHANCE_OF_NO_RATE = 0.1
_CHANCE_OF_A_HINT = 0.01


class Entry(NamedTuple):
    """A row. What is blank or could not be read is None."""

    row: int
    name: str
    group: str
    size: float | None  # adds up, as people do
    count: float | None  # adds up too, as cases do
    rate: float | None  # averages, weighted by size
    is_hinted: bool  # its name could be that of a total


@dataclass
class Sums:
    """By the number of a row, the rows that it sums up."""

    sure: dict[int, list[int]] = field(default_factory=dict)
    doubtful: dict[int, list[int]] = field(default_factory=dict)


def find_sums(entries: Sequence[Entry]) -> Sums:
    by_size = _Search(entries).run()
    if all(entry.size is not None for entry in entries):
        return by_size
    # A row whose size is unreadable breaks every sum that it is in, but its count may not.
    rest = [entry for entry in entries if entry.row not in by_size.sure]
    by_count = _Search([e._replace(size=e.count, count=e.size, rate=None) for e in rest]).run()
    sure = by_size.sure | by_count.sure
    doubtful = by_size.doubtful | by_count.doubtful
    return Sums(sure, {row: rows for row, rows in doubtful.items() if row not in sure})


class _Search:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.found = Sums()

    def run(self) -> Sums:
        self._search(with_twins=False)
        if first := self.found.sure:
            # The subtotal of a province with one district only shows among other subtotals.
            self.found, without_twins = Sums(), self.found
            self._search(with_twins=True)
            if not self.found.sure.keys() > first.keys():
                self.found = without_twins
        for row in self.found.sure:
            self.found.doubtful.pop(row, None)
        return self.found

    def _search(self, with_twins: bool) -> None:
        self._named_after_groups()
        # Totals follow or lead their members, and one table may have both kinds.
        for step in (1, -1, 1):
            self._neighbours(self._left()[::step], with_twins and self._has_subtotals(step))
        self._whole()

    def _has_subtotals(self, step: int) -> bool:
        trial = _Search(self.entries)
        trial._neighbours(trial._left()[::step], with_twins=False)
        return bool(trial.found.sure)

    def _left(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.row not in self.found.sure]

    def _named_after_groups(self) -> None:
        groups: dict[str, list[Entry]] = {}
        for entry in self.entries:
            groups.setdefault(entry.group, []).append(entry)
        tried = set()
        for entry in sorted(self.entries, key=lambda one: -(one.size or 0)):
            group = entry.name or entry.group
            if group and group in groups and group not in tried:
                tried.add(group)
                members = [one for one in groups[group] if one is not entry]
                self._judge(entry._replace(is_hinted=True), members, tries=1)

    def _whole(self) -> None:
        while len(left := self._left()) > 2:
            largest = max(left, key=lambda entry: entry.size or 0)
            members = [entry for entry in left if entry is not largest]
            if not self._judge(largest, members, tries=1, is_whole=True):
                return

    def _neighbours(self, entries: list[Entry], with_twins: bool) -> None:
        members: list[Entry] = []
        running = [0.0]
        unclaimed = 0
        for entry in entries:
            is_twin = with_twins and len(members) == unclaimed + 1 and entry[3:6] == members[-1][3:6]
            if is_twin and entry.size:
                self.found.sure[entry.row] = [members[-1].row]
                unclaimed = len(members)
                continue
            for start, stop in _stretches(entry, running, unclaimed):
                if self._judge(entry, members[start:stop], tries=len(self.entries)):
                    unclaimed = stop
                    break
            else:
                members.append(entry)
                running.append(running[-1] + (entry.size or 0))

    def _judge(self, total: Entry, members: list[Entry], tries: int, is_whole: bool = False) -> bool:
        if not total.size or len(members) < (1 if total.is_hinted and tries == 1 else 2):
            return False
        chance, may_be_sure = _weigh(total, members, is_whole)
        chance *= tries * (_CHANCE_OF_A_HINT if total.is_hinted else 1)
        rows = [member.row for member in members]
        if may_be_sure and chance < _SURE:
            self.found.sure[total.row] = rows
            return True
        if chance < _DOUBTFUL:
            self.found.doubtful[total.row] = rows
        return False


def _stretches(total: Entry, running: list[float], unclaimed: int) -> Iterator[tuple[int, int]]:
    """Runs of earlier rows that may add up to this one: up to it, or on from the last total."""
    if not total.size:
        return
    end = len(running) - 1
    slack = _SUM_TOLERANCE * total.size
    for start, stop in dict.fromkeys(
        [(_nearest(running, running[-1] - total.size), end)]
        + [(unclaimed, _nearest(running, running[unclaimed] + total.size))]
    ):
        if abs(running[stop] - running[start] - total.size) <= slack:
            yield start, stop
    # These fall short, as they would if one of them had no readable size.
    if running[-1] - running[unclaimed] < total.size - slack:
        yield unclaimed, end


def _nearest(running: list[float], wanted: float) -> int:
    index = bisect_left(running, wanted)
    near = [at for at in (index - 1, index) if 0 <= at < len(running)]
    return min(near, key=lambda at: abs(running[at] - wanted))


def _weigh(total: Entry, members: list[Entry], is_whole: bool) -> tuple[float, bool]:
    """The chance of so good a match, and whether more than a sum speaks for it."""
    assert total.size
    sizes = [member.size for member in members if member.size is not None]
    gap, unknown = total.size - sum(sizes), len(members) - len(sizes)
    is_complete = abs(gap) <= _SUM_TOLERANCE * total.size
    if is_complete:
        scale = total.size if is_whole else total.size / len(members)
        chance = min(1, max(2 * abs(gap), _last_digit([total.size, *sizes])) / scale)
    elif unknown and sizes and 0 < gap <= 5 * unknown * max(sizes):
        # Few places outnumber many others together.
        chance = 0.5 ** (len(sizes) - 1)
    else:
        return float("inf"), False
    weights = [gap / unknown if member.size is None else member.size for member in members]

    counts = [member.count for member in members if member.count is not None]
    if total.count and len(counts) == len(members):
        miss = abs(total.count - sum(counts))
        if miss > _RATE_TOLERANCE * total.count:
            is_near = miss < 0.25 * total.count and len(members) > 2
            return chance, is_complete and (total.is_hinted or (is_whole and is_near))
        noise = max(2 * miss, _last_digit([total.count, *counts]))
        return chance * min(1, noise * len(members) / total.count), True

    rates = [member.rate for member in members if member.rate is not None]
    if total.rate is None or len(rates) < len(members):
        if is_complete:
            return chance * _CHANCE_OF_NO_RATE, True
        is_within = total.rate is None or not rates or min(rates) <= total.rate <= max(rates)
        return chance, is_within and (is_whole or total.is_hinted)
    weighted = sum(rate * weight for rate, weight in zip(rates, weights, strict=True)) / total.size
    miss, spread = abs(total.rate - weighted), max(rates) - min(rates)
    rounding = min(1, _last_digit([total.rate]))
    if spread and miss <= max(rounding, _RATE_TOLERANCE * weighted if is_complete else 0):
        return chance * min(1, max(2 * miss, rounding) / spread), True
    if not is_complete:
        return float("inf"), False
    # A spreadsheet's SUM or AVERAGE, dragged across the rates.
    is_naive = any(abs(total.rate - sum(rates) / n) <= rounding for n in (1, len(rates)))
    is_within = min(rates) <= total.rate <= max(rates)
    is_likely = len(members) > 2 and (is_naive or (is_whole and is_within))
    return chance, total.is_hinted or is_likely


def _last_digit(values: Sequence[float]) -> float:
    """The power of ten to which they all seem rounded."""
    units = accumulate(range(9), lambda unit, _step: unit * 10, initial=0.1)
    fitting = (u for u in units if all(abs(v / u - round(v / u)) < 1e-6 for v in values if v))
    return max((unit for unit in fitting if unit <= max(values)), default=0.01)
