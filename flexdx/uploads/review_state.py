"""Keeps the user's answers on the review page from one press to the next."""

import re
from collections.abc import Mapping

from pydantic import BaseModel, ValidationError

from flexdx.matching import choices_from_json
from flexdx.tables.cells import letter
from flexdx.uploads.choices import Choices, JoinChoices, Layout, Months
from flexdx.uploads.columns import SECOND_FILE

UNUSED = "unused"


def layout_answers(posted: Mapping[str, str]) -> dict[str, str]:
    """Return the texts of the fields that the answer about the period fills in."""
    answer = posted.get("doubt.period", "")
    texts = dict(re.findall(r"((?:join\.)?year|months):([\d.]+)", answer))
    return {"months": ""} | texts if texts else {}


class ReviewState(BaseModel):
    """This travels in a hidden field. Columns go by position, since headers can repeat."""

    table: str = ""  # which sheet and header row these are about
    joined_table: str = ""  # the same for the second file
    headers: str = ""  # a digest of them, by which a corrected table is known
    language: str = ""  # of the page on which the file was chosen
    shown: dict[int, str] = {}  # what each menu was set to
    chosen: dict[int, str] = {}
    confirmed: dict[int, str] = {}  # readings that were questioned, and upheld
    months_by_place: dict[str, Months] = {}
    unscaled: dict[str, float] = {}  # the figures of single places that the page showed
    keep_rows: list[int] = []
    skip_rows: list[int] = []
    period: str = ""  # the months that the page showed, and what they were about
    seen: str = ""  # a digest of what the page left out

    @classmethod
    def of(cls, posted: Mapping[str, str]) -> "ReviewState":
        try:
            answers = cls.model_validate_json(posted.get("review", ""))
        except ValidationError:
            return cls()
        answers._add_posted(posted)
        return answers

    def choices(self, layout: Layout, known: Mapping[str, object], matches: str) -> Choices:
        """Return the choices. A column chosen for the other start is not `known`, so is dropped."""

        def columns(start: int) -> dict[str, str | None]:
            return {
                f"${letter(position - start)}": None if key == UNUSED else key
                for position, key in self.chosen.items()
                if (key == UNUSED or key in known) and 0 <= position - start < SECOND_FILE
            }

        join = JoinChoices(
            **dict(layout.join),
            columns=columns(SECOND_FILE),
            matches={**choices_from_json(matches)},
        )
        own = self.model_dump(include={"keep_rows", "skip_rows", "months_by_place"})
        typed = layout.model_dump(include=set(Layout.model_fields))
        return Choices.model_validate(typed | own | {"columns": columns(0), "join": join})

    def forget_second_file(self) -> None:
        """Drop the answers about the second file's columns, and have the page shown again."""
        self.seen = ""
        for answers in (self.chosen, self.confirmed):
            for position in [at for at in answers if at >= SECOND_FILE]:
                del answers[position]

    def has_stale_months(self, period: str, posted: Mapping[str, str]) -> bool:
        """Return whether the months were given for another year or column than is now in use."""
        (months, about), (months_shown, _, about_shown) = period.split(), self.period.partition(" ")
        is_new = months != months_shown or "months" in posted.get("doubt.period", "")
        return months != "None" and about != about_shown and not is_new

    def _add_posted(self, posted: Mapping[str, str]) -> None:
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
