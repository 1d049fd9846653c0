"""What a user can decide about a file, on the review page or in the options of `flexdx batch`."""

from typing import Literal

from models_engine.inputs import Inputs, declare
from models_engine.text import gettext_noop as _


class Layout(Inputs):
    sheet: str | None = declare(None, _("Sheet"))
    header_row: int | None = declare(
        None, _("Row with the headers"), _("Blank lets FlexDx find it."), ge=1
    )
    year: int | None = declare(None, _("Year"))
    months: float | None = declare(
        None,
        _("Months that the figures cover"),
        _("Cases and deaths are scaled from this to a year."),
        gt=0,
        le=360,
    )
    decimal_mark: Literal[".", ","] | None = declare(
        None,
        _("Decimal mark"),
        _("Settles a number that can be read in two ways."),
        choices={".": _("Point"), ",": _("Comma")},
    )


class Choices(Layout):
    # By header, or by the column's letter: a column name, or None to ignore it.
    columns: dict[str, str | None] = {}
    # Rows that look like totals but are places, and the reverse.
    keep_rows: list[int] = []
    skip_rows: list[int] = []
