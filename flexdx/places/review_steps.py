"""Reads the posted files with the user's answers, each time that the review page is sent."""

from zlib import crc32

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexdx.places.form import PlacesForm
from flexdx.reading.records import FileError
from flexdx.uploads.choices import Layout, TableLayout
from flexdx.uploads.column_types import column_types
from flexdx.uploads.joining import JoinError, SecondFile
from flexdx.uploads.national import National
from flexdx.uploads.places_file import PlacesFile
from flexdx.uploads.read_places import read_places
from flexdx.uploads.review import Review
from flexdx.uploads.review_state import ReviewState, layout_answers
from flexdx.web.large_files import read_upload
from flexdx.web.uploads import Upload
from models_engine.errors import InputError

# The fields about the second file, with those of its form of matches.
_OF_SECOND_FILE = ("join", "matches", "match", "part", "match_accept")


def second_upload(http: HttpRequest) -> Upload | None:
    return None if http.POST.get("action") == "unjoin" else Upload.of(http, "join_file")


def review_upload(form: PlacesForm, upload: Upload, national: National, http: HttpRequest) -> None:
    """Give the form its review, or else the errors of the file."""
    second = second_upload(http)
    if not second and form.texts.get("kept_join_name") and http.POST.get("action") != "unjoin":
        form.errors["join_file"] = [_("The file is no longer kept. Choose it again.")]
    form.texts |= layout_answers(form.texts)
    _review(form, upload, second, national, http)


def _review(
    form: PlacesForm, upload: Upload, second: Upload | None, national: National, http: HttpRequest
) -> None:
    state = _state(form, http, has_second=bool(second))
    replaces_a_table = "file" in http.FILES and state.headers

    def review_afresh() -> None:
        """Drop the answers, since this is another table and not the same one corrected."""
        form.forget("review", "doubt", "column", *Layout.model_fields.keys() - {"join"})
        _review(form, upload, second, national, http)

    try:
        file = _read(form, upload, second, national, state)
        if replaces_a_table and state.headers != _headers(file):
            return review_afresh()
        if _forget_stale_answers(form, state, file):
            file = _read(form, upload, second, national, state)
    except (FileError, InputError) as error:
        if replaces_a_table:
            return review_afresh()
        is_second = isinstance(error, JoinError)
        form.errors["join_file" if is_second else "file"] = str(error).splitlines()
        # Show what can be read, so that the user keeps the menus with which to choose again.
        names = ("join",) if is_second else TableLayout.model_fields
        layout = form.layout().join if is_second else form.layout()
        if layout.sheet or layout.header_row:
            form.forget(*names)
            _review(form, upload, second, national, http)
        elif is_second:
            _review(form, upload, None, national, http)
        return
    form.review = Review(file, state, form.layout().months)
    if file.join and file.join.form.errors:
        form.errors["match"] = file.join.form.errors
    for path, table in (("sheet", file.table), ("join.sheet", file.join and file.join.table)):
        if table and len(table.grid.sheet_names) > 1:
            form.texts[path] = table.grid.sheet.name
    layout = form.layout()
    state.headers, state.unscaled = _headers(file), file.with_cases.rows.unscaled
    state.table, state.joined_table = _identity(layout), _identity(layout.join)


def _state(form: PlacesForm, http: HttpRequest, has_second: bool) -> ReviewState:
    """Return the answers so far, without those about a table that has since been replaced."""
    state = ReviewState.of(form.texts)
    if "file" in http.FILES:  # its rows may have moved, so the page is shown again
        state.seen, state.keep_rows, state.skip_rows = "", [], []
    if "join_file" in http.FILES or (not has_second and "matches" in form.texts):
        form.forget(*_OF_SECOND_FILE)
        state.forget_second_file()
    layout = form.layout()
    if layout.place:
        state.months_by_place.pop(layout.place, None)
        state.months_by_place |= {layout.place: layout.place_months} if layout.place_months else {}
    if "place_months" not in form.errors:
        form.forget("place", "place_months")
    if state.table != _identity(layout):
        return ReviewState(language=state.language if state.table else form.written_in)
    if has_second and state.joined_table != _identity(layout.join):
        state.forget_second_file()
    return state


def _forget_stale_answers(form: PlacesForm, state: ReviewState, file: PlacesFile) -> bool:
    """Forget the months that were given for other figures, and return whether there were any."""
    now, own = file.with_cases.rows.unscaled, state.months_by_place
    changed = {name for name, figure in state.unscaled.items() if now.get(name) != figure}
    stale = ["months"] * state.has_stale_months(file.period_key, form.texts)
    if now.keys() - state.unscaled.keys() - own.keys() and "part_years" in form.texts:
        stale.append("part_years")
    form.forget(*stale)
    state.months_by_place = {name: own[name] for name in own.keys() - changed}
    return bool(stale or changed & own.keys())


def _headers(file: PlacesFile) -> str:
    return str(crc32(repr([one.header for one in file.table.columns.all]).encode()))


def _identity(layout: TableLayout) -> str:
    return f"{layout.sheet or ''}:{layout.header_row or ''}"


def _read(
    form: PlacesForm, upload: Upload, second: Upload | None, national: National, state: ReviewState
) -> PlacesFile:
    types, matches = column_types(national.options), form.texts.get("matches", "")
    choices = state.choices(form.layout(), types, matches)
    joined = SecondFile(second.name, second.content, form.texts) if second else None
    arguments = upload.content, national, choices, joined, state.language, state.confirmed
    return read_upload([one.content for one in (upload, second) if one], read_places, *arguments)
