"""Tables about runs of any model: their inputs and their notes."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import accumulate
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.web import formats
from flexdx.web.declared import InputValue, input_values
from flexdx.web.downloads import translation_note
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Report
from flexdx.web.sources import credited
from flexdx.web.tables import Column, Table

# The brief has two pages.
_ASSUMPTION_CHARACTERS = 1100


def inputs_of(page: Page, request: Any) -> list[InputValue]:
    """Return every input of a request, as its page lists them."""
    inputs = page.readable_inputs(input_values(request, page.unlisted_inputs), request)
    offers = page.offers(request)
    return [credited(one, offers) for one in inputs] + page.further_inputs(request)


def inputs_table(inputs: Sequence[InputValue]) -> Table:
    def as_given(value: float) -> str:
        return formats.year(value) if value < 10_000 else formats.exact(value)

    return Table(
        _("Inputs"),
        [_("Input"), Column(_("Value"), as_given), _("Unit"), _("Source"), _("Name in requests")],
        [[one.label, one.value, one.unit, one.source, one.path] for one in inputs],
    )


def _in_short(one: InputValue) -> str:
    # Three decimals, as in 3.726, would look like thousands in half of the languages.
    return one.rounded(3 if isinstance(one.value, float) and 1 <= one.value < 10 else 4)


def assumptions(page: Page, inputs: Sequence[InputValue]) -> list[str]:
    """Return a line for each main input, and for any other that is not at its default."""
    main = [one for one in inputs if one.path.startswith(page.main_inputs) or "." not in one.path]
    changed = [one for one in inputs if not one.is_default and one not in main]
    lines = [
        formats.labelled(
            one.label.rpartition(" › ")[2] if one in main else one.label, _in_short(one)
        )
        for one in main + changed
        if not any(fnmatchcase(one.path, pattern) for pattern in page.inputs_left_out_of_brief)
    ]
    room = sum(length <= _ASSUMPTION_CHARACTERS for length in accumulate(map(len, lines)))
    if room < len(lines):
        left_out = len(lines) - room
        more = ngettext(
            "%(count)d more input is listed in the workbook",
            "%(count)d more inputs are listed in the workbook",
            left_out,
        )
        return [*lines[:room], more % {"count": left_out}]
    return lines


def notes_table(page: Page, report: Report, viewing: Viewing, version: str) -> Table:
    answer = report.answer
    notes = [
        viewing.title,
        report.setting,
        *report.alerts,
        answer.headline,
        *(action.sentence for action in answer.actions),
        *answer.sentences,
        *report.cautions,
        *report.findings,
        report.table.note,
        report.ranges_note,
        *report.notices,
        *report.limits,
        *map(str, page.limits),
        _("An independent implementation of: %(citation)s") % {"citation": page.citation},
        _("Made with FlexDx %(version)s.") % {"version": version},
        viewing.public_link,
        translation_note(),
    ]
    return Table(_("Notes"), [_("Notes")], [[note] for note in dict.fromkeys(notes) if note])
