"""Finds the rows of a table that sum up other rows, by arithmetic.

Sizes can add up by chance, above all round ones in a long table. So each match is weighed: how
easily could chance give a sum this close, and a rate this near to the members' mean?
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import sqrt
from typing import NamedTuple, TypeVar

# Totals are often rounded, or come from another source than their members.
_SUM_TOLERANCE = 0.01
_MOST_ROUNDING = 0.05
_RATE_TOLERANCE = 0.02
_LOOSE = 0.25
# A capital can have half of a country's people, so a sum with nothing else for it must be closer.
_BARE_SUM_TOLERANCE = 0.001
# Over a whole table, a total misses the sum of its parts only by their rounding.
_ROUNDED_SUM = 0.0001
# How many matches this good chance would give in a table of this length.
_SURE, _DOUBTFUL = 0.02, 0.2
# A total nearly always covers all the rows since the last one, which leaves chance few tries.
# Any other run of rows could have been matched anywhere in the table.
_TRIES_IN_STEP, _TRIES_PER_ROW = 3, 10
# Most totals are right to their last digit.
_INEXACT = 10
# Round figures match by chance more easily, but seldom two of them at once.
_BOTH_EXACT = 0.1
# Totals often have no rate, and places seldom lack one.
_CHANCE_OF_NO_RATE = 0.1
_CHANCE_OF_A_HINT = 0.1

T = TypeVar("T")


class Entry(NamedTuple):
    """A row. What is blank or could not be read is None."""

    row: int
    name: str
    group: str
    size: float | None  # adds up, as people do
    tally: float | None  # adds up too, as cases do
    rate: float | None  # averages, weighted by size
    is_hinted: bool = False  # its name could be that of a total
    is_total: bool = False  # its name says so


@dataclass
class Sums:
    """The totals that were found. Each maps a row's number to the rows that it sums up."""

    sure: dict[int, list[int]] = field(default_factory=dict)
    doubtful: dict[int, list[int]] = field(default_factory=dict)


def find_sums(entries: Sequence[Entry]) -> Sums:
    by_size = _Search(entries).run()
    if all(entry.size is not None for entry in entries):
        return by_size
    # A row whose size is unreadable breaks every sum that it is in, but its count may not.
    rest = [entry for entry in entries if entry.row not in by_size.sure]
    by_count = _Search([e._replace(size=e.tally, tally=e.size, rate=None) for e in rest]).run()
    sure = by_size.sure | by_count.sure
    doubtful = by_size.doubtful | by_count.doubtful
    return Sums(sure, {row: rows for row, rows in doubtful.items() if row not in sure})


def sum_of_the_rest(totals: Mapping[T, float]) -> T | None:
    """Return the one of three or more parts of a whole table that is the others together."""
    half = sum(totals.values()) / 2
    found = (key for key, total in totals.items() if abs(total - half) < _ROUNDED_SUM * half)
    return next(found, None) if len(totals) > 2 else None


class _Search:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.found = Sums()
        self.unit = _last_digit([entry.size for entry in entries if entry.size] or [1])

    def run(self) -> Sums:
        self._search(with_twins=False)
        if (first := self.found.sure) or any(entry.is_total for entry in self.entries):
            # The subtotal of a province with one district only shows among other subtotals.
            self.found, without_twins = Sums(), self.found
            self._search(with_twins=True)
            if not self.found.sure.keys() >= first.keys():
                self.found = without_twins
        for row in {*self.found.sure, *self._members()}:
            self.found.doubtful.pop(row, None)
        return self.found

    def _search(self, with_twins: bool) -> None:
        self._named_after_groups()
        # Totals follow or lead their members, and one table may have both kinds.
        for step in (1, -1, 1):
            self._neighbours(self._left()[::step], with_twins and self._has_subtotals(step))
        self._whole()
        self._whole_without_the_doubtful()

    def _has_subtotals(self, step: int) -> bool:
        trial = _Search(self.entries)
        trial._neighbours(trial._left()[::step], with_twins=False)
        return any(len(rows) < len(trial._left()) for rows in trial.found.sure.values())

    def _members(self) -> set[int]:
        """Return the rows that a total counts once. They are places, whatever they sum to."""
        return {row for rows in self.found.sure.values() for row in rows}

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
                members = [one for one in groups[group] if one is not entry and not one.is_total]
                self._judge(entry._replace(is_hinted=True), members, tries=1)

    def _whole(self) -> None:
        while len(left := [entry for entry in self._left() if not entry.is_total]) > 2:
            largest = max(left, key=lambda entry: entry.size or 0)
            members = [entry for entry in left if entry is not largest]
            if largest.row in self._members() or not self._judge(
                largest, members, 1, is_whole=True
            ):
                return

    def _whole_without_the_doubtful(self) -> None:
        """Confirm the doubtful subtotals if the grand total adds up only without them."""
        left = [entry for entry in self._left() if not entry.is_total]
        largest = max(left, key=lambda entry: entry.size or 0, default=None)
        doubtful = {
            r: rows for r, rows in self.found.doubtful.items() if largest and r != largest.row
        }
        members = [entry for entry in left if entry is not largest and entry.row not in doubtful]
        if largest and doubtful and largest.row not in self._members():
            is_total = self._judge(largest, members, _TRIES_IN_STEP, is_whole=True)
            self.found.sure |= doubtful if is_total else {}

    def _neighbours(self, entries: list[Entry], with_twins: bool) -> None:
        members: list[Entry] = []
        running = [0.0]
        unclaimed, places, is_short = 0, self._members(), len(entries) <= _TRIES_PER_ROW
        for index, entry in enumerate(entries):
            is_twin = (
                with_twins and len(members) == unclaimed + 1 and entry[3:6] == members[-1][3:6]
            )
            if is_twin and entry.size:
                self.found.sure[entry.row] = [members[-1].row]
                unclaimed = len(members)
                continue
            stretches = _stretches(entry, running, unclaimed, self.unit)
            for start, stop in () if entry.row in places else stretches:
                # The row before the run may be a total of the other kind, or a doubtful one.
                follows = (
                    start in (0, 1, unclaimed) or members[start - 1].row in self.found.doubtful
                )
                goes_on = start == unclaimed and entries[index - 1].row in self.found.sure
                tries = len(self.entries) * (1 if is_short and not start else _TRIES_PER_ROW)
                if goes_on or (follows and stop == len(members)):
                    tries = _TRIES_IN_STEP
                if self._judge(entry, members[start:stop], tries):
                    unclaimed = stop
                    break
            else:
                if entry.is_total:
                    unclaimed = len(members)
                    continue
                members.append(entry)
                running.append(running[-1] + (entry.size or 0))

    def _judge(
        self, total: Entry, members: list[Entry], tries: int, is_whole: bool = False
    ) -> bool:
        if not total.size or len(members) < (1 if total.is_hinted and tries == 1 else 2):
            return False
        chance, may_be_sure = _weigh(total, members, is_whole, self.unit)
        chance *= tries * (_CHANCE_OF_A_HINT if total.is_hinted else 1)
        rows = [member.row for member in members]
        if may_be_sure and chance < _SURE:
            self.found.sure[total.row] = rows
            return True
        if chance < _DOUBTFUL or (is_whole and total.size == sum(m.size or 0 for m in members)):
            self.found.doubtful[total.row] = rows
        return False


def _slack(size: float, members: int, unit: float) -> float:
    """Return how far a total may be from the sum of members that are rounded to `unit`."""
    three_deviations = unit * sqrt(0.75 * (members + 1))
    return max(_SUM_TOLERANCE * size, min(three_deviations, _MOST_ROUNDING * size))


def _stretches(
    total: Entry, running: list[float], unclaimed: int, unit: float
) -> Iterator[tuple[int, int]]:
    """Yield the runs of earlier rows that may add up to this one, as (start, stop)."""
    if not total.size:
        return
    end = len(running) - 1
    up_to_it = _nearest(running, running[-1] - total.size), end
    from_the_last = unclaimed, _nearest(running, running[unclaimed] + total.size)
    for start, stop in dict.fromkeys([(unclaimed, end), (0, end), up_to_it, from_the_last]):
        gap = running[stop] - running[start] - total.size
        if abs(gap) <= _slack(total.size, abs(stop - start), unit):
            yield start, stop
    # These fall short, as they would if one of them had no readable size.
    if running[-1] - running[unclaimed] < total.size - _slack(total.size, end - unclaimed, unit):
        yield unclaimed, end


def _nearest(running: list[float], wanted: float) -> int:
    index = bisect_left(running, wanted)
    near = [at for at in (index - 1, index) if 0 <= at < len(running)]
    return min(near, key=lambda at: abs(running[at] - wanted))


def _weigh(
    total: Entry, members: list[Entry], is_whole: bool, rounded_to: float
) -> tuple[float, bool]:
    """Return the chance of so good a match, and whether more than a sum speaks for it."""
    assert total.size
    sizes = [member.size for member in members if member.size is not None]
    gap, unknown = total.size - sum(sizes), len(members) - len(sizes)
    is_complete = abs(gap) <= _slack(total.size, len(sizes), rounded_to)
    is_exact = abs(gap) <= _BARE_SUM_TOLERANCE * total.size
    if is_complete:
        scale = total.size if is_whole else total.size / len(members)
        unit = _last_digit([total.size, *sizes])
        chance = min(1, max(2 * abs(gap), unit) / scale)
        if 2 * abs(gap) > _last_digit([total.size]) + unit * len(sizes):
            chance *= _INEXACT
    elif unknown and sizes and 0 < gap <= 5 * unknown * max(sizes):
        # Few places outnumber many others together.
        chance = 0.5 ** (len(sizes) - 1)
    else:
        return float("inf"), False
    weights = [gap / unknown if member.size is None else member.size for member in members]

    counts = [member.tally for member in members if member.tally is not None]
    if total.tally and len(counts) == len(members):
        miss = abs(total.tally - sum(counts))
        if miss > _RATE_TOLERANCE * total.tally:
            # A national count can hold cases that no place reports.
            is_likely = total.is_hinted or (is_whole and len(members) > 2)
            return chance, is_exact and is_likely and miss < _LOOSE * total.tally
        noise = max(2 * miss, _last_digit([total.tally, *counts]))
        chance *= _BOTH_EXACT if gap == miss == 0 else 1
        return chance * min(1, noise * len(members) / total.tally), True

    rates = [member.rate for member in members if member.rate is not None]
    if total.rate is None or len(rates) < len(members):
        if is_complete:
            return chance * _CHANCE_OF_NO_RATE, is_exact
        is_within = total.rate is None or not rates or min(rates) <= total.rate <= max(rates)
        return chance, is_within and (is_whole or total.is_hinted)
    weighted = sum(rate * weight for rate, weight in zip(rates, weights, strict=True)) / total.size
    miss, spread = abs(total.rate - weighted), max(rates) - min(rates)
    rounding = min(1, _last_digit([total.rate]))
    if spread and miss <= max(rounding, _RATE_TOLERANCE * weighted if is_complete else 0):
        chance *= _BOTH_EXACT if gap == 0 and 2 * miss <= rounding < spread / 20 else 1
        return chance * min(1, max(2 * miss, rounding) / spread), True
    if not is_complete:
        return float("inf"), False
    # A spreadsheet's SUM or AVERAGE, dragged across the rates.
    is_naive = any(abs(total.rate - sum(rates) / n) <= rounding for n in (1, len(rates)))
    is_likely = len(members) > 2 and (is_naive or (is_whole and miss < _LOOSE * weighted))
    return chance, is_exact and (total.is_hinted or is_likely)


def _last_digit(values: Sequence[float]) -> float:
    """Return the power of ten to which all the values seem rounded."""
    units = accumulate(range(9), lambda unit, _step: unit * 10, initial=0.1)
    fitting = (u for u in units if all(abs(v / u - round(v / u)) < 1e-6 for v in values if v))
    return max((unit for unit in fitting if unit <= max(values)), default=0.01)
