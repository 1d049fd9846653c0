"""Declares what a user can decide about a file, on the review page or for `flexdx batch`."""

from typing import Annotated, Literal

from pydantic import Field

from models_engine.inputs import Inputs, declare
from models_engine.text import gettext_noop as _

_MOST_MONTHS = 360
Months = Annotated[float, Field(gt=0, le=_MOST_MONTHS)]


class TableLayout(Inputs):
    sheet: str | None = declare(None, _("Sheet"))
    header_row: int | None = declare(
        None, _("Row with the headers"), _("Blank lets FlexDx find it."), ge=1
    )
    year: int | None = declare(None, _("Year"))
    decimal_mark: Literal[".", ","] | None = declare(
        None,
        _("Decimal mark"),
        _("Settles a number that can be read in two ways."),
        choices={".": _("Point"), ",": _("Comma")},
    )


class Layout(TableLayout):
    """The choices that have a field of their own on the review page."""

    months: float | None = declare(
        None,
        _("Months that the figures cover"),
        gt=0,
        le=_MOST_MONTHS,
    )
    part_years: Literal["leave_out", "scale", "keep"] = declare(
        "leave_out",
        _("Places that cover fewer months"),
        choices={
            "leave_out": _("Leave them out"),
            "scale": _("Scale each to a year"),
            "keep": _("Use them as they are"),
        },
    )
    join: TableLayout = declare(TableLayout(), _("Second file"))


class PageLayout(Layout):
    """The page takes one place's own months at a time."""

    place: str | None = declare(None, _("Place"))
    place_months: float | None = declare(
        None,
        _("Months that the figures cover"),
        _("Blank gives it those of the rest."),
        gt=0,
        le=_MOST_MONTHS,
    )


class TableChoices(TableLayout):
    # By header, or by the column's letter: a column name, or None to ignore it.
    columns: dict[str, str | None] = {}


class JoinChoices(TableChoices):
    # By a place's name: the name or names that it has in the second file, or None for no match.
    matches: dict[str, str | list[str] | None] = {}
    accept_suggestions: bool = False

    @property
    def chosen_matches(self) -> dict[str, list[str]]:
        return {
            place: [names] if isinstance(names, str) else names or []
            for place, names in self.matches.items()
        }


class Choices(TableChoices, Layout):
    join: JoinChoices = JoinChoices()
    months_by_place: dict[str, Months] = {}
    # Rows that look like totals but are places, and the reverse.
    keep_rows: list[int] = []
    skip_rows: list[int] = []
