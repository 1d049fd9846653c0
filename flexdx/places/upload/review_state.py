"""What the review page remembers between presses, and what a press adds to it."""

import re
from collections.abc import Mapping

from pydantic import BaseModel, ValidationError

from flexdx.places.upload.choices import Choices, Layout
from flexdx.reading.table_finder import letter

UNUSED = "unused"


class ReviewState(BaseModel):
    """Travels in a hidden field. Columns go by position, since headers can repeat."""

    table: str = ""  # which sheet and header row these are about
    language: str = ""  # of the page on which the file was chosen
    shown: dict[int, str] = {}  # what each menu was set to
    chosen: dict[int, str] = {}
    confirmed: dict[int, str] = {}  # readings that were questioned, and upheld
    keep_rows: list[int] = []
    skip_rows: list[int] = []
    seen: str = ""  # a digest of what the page left out

    @classmethod
    def of(cls, posted: Mapping[str, str]) -> "ReviewState":
        try:
            answers = cls.model_validate_json(posted.get("review", ""))
        except ValidationError:
            return cls()
        answers._take(posted)
        return answers

    def choices(self, layout: Layout, known: Mapping[str, object]) -> Choices:
        """A column chosen for the other start is not among the `known`, and is guessed anew."""
        columns = {
            f"${letter(position)}": None if key == UNUSED else key
            for position, key in self.chosen.items()
            if (key == UNUSED or key in known) and 0 <= position < 16384
        }
        return Choices(
            **dict(layout), columns=columns, keep_rows=self.keep_rows, skip_rows=self.skip_rows
        )

    def _take(self, posted: Mapping[str, str]) -> None:
        new: dict[int, str] = {}
        for name, value in posted.items():
            # An answer is a list of settings, such as "3:cases 4:unused".
            for at, key in (
                re.findall(r"(\d{1,5}):(\w+)", value) if name.startswith("doubt.") else ()
            ):
                is_upheld = self.shown.get(int(at)) == key != UNUSED
                (self.confirmed if is_upheld else new)[int(at)] = key
        for position, shown in self.shown.items():
            if (key := posted.get(f"column.{position}", shown)) != shown:
                new[position] = key
        # A choice displaces an earlier one of the same thing. Two made at once are asked about.
        taken = set(new.values()) - {UNUSED}
        self.chosen = {at: UNUSED if key in taken else key for at, key in self.chosen.items()} | new
        self.keep_rows, self.skip_rows = (
            [int(row[1]) for name in posted if (row := re.fullmatch(rf"{box}\.(\d{{1,7}})", name))]
            for box in ("keep", "skip")
        )
