"""Reads and fetches WHO's two files of country estimates: TB burden and rifampicin resistance."""

import http.client
import time
import unicodedata
import urllib.error
import urllib.request
from concurrent.futures import Future
from dataclasses import dataclass
from threading import Thread
from typing import Any

from flexdx.reading.numbers import write_number
from flexdx.reading.tables import Column, FileError, MissingColumnsError, Row, Table, read_table
from models_engine.text import gettext as _
from models_engine.text import gettext_noop, plain_number

MAX_ROWS = 100_000
MAX_BYTES = 50_000_000
TIMEOUT_SECONDS = 30.0
DEADLINE_SECONDS = 180.0

# Below these counts, an odd ending is as likely to be a small extract as a cut-off file.
_COUNTRIES_TO_JUDGE_AN_ENDING = 10
_ABSENT_AFTER_A_CUT = 3

_CODE = Column("iso3", required=True, is_text=True)
_YEAR = Column("year", required=True, whole=True, bounds=(1900, 2200))


def _rate(header: str, *, required: bool = False) -> Column:
    return Column(header, required=required, bounds=(0, 100_000))


def _percent(header: str, *, required: bool = False) -> Column:
    return Column(header, required=required, bounds=(0, 100), unit="percent")


@dataclass(frozen=True)
class _Layout:
    title: str
    fields: dict[str, Column]  # by the key in the result


_BURDEN = _Layout(
    gettext_noop("TB burden file"),
    {
        "code": _CODE,
        "name": Column("country", required=True, is_text=True),
        "year": _YEAR,
        "population": Column("e_pop_num", required=True, whole=True, bounds=(1, 1e10)),
        "incidence": _rate("e_inc_100k", required=True),
        "incidence_low": _rate("e_inc_100k_lo"),
        "incidence_high": _rate("e_inc_100k_hi"),
        "hiv_among_tb_percent": _percent("e_tbhiv_prct"),
        "hiv_among_tb_percent_low": _percent("e_tbhiv_prct_lo"),
        "hiv_among_tb_percent_high": _percent("e_tbhiv_prct_hi"),
        "mortality": _rate("e_mort_100k"),
    },
)
_RESISTANCE = _Layout(
    gettext_noop("Drug resistance file"),
    {
        "code": _CODE,
        "resistance_year": _YEAR,
        "mdr_percent": _percent("e_rr_pct_new", required=True),
        "mdr_percent_low": _percent("e_rr_pct_new_lo"),
        "mdr_percent_high": _percent("e_rr_pct_new_hi"),
        "mdr_percent_previously_treated": _percent("e_rr_pct_ret"),
    },
)


def read_estimates(burden: bytes, resistance: bytes) -> list[dict[str, Any]]:
    """Each country's latest year in each file, by country code. A missing value is None."""
    burden_table, resistance_table = _read_in_either_order(burden, resistance)
    burden_rows = _latest_rows(burden_table, _BURDEN)
    resistance_rows = _latest_rows(resistance_table, _RESISTANCE)
    _refuse_cut_file(burden_rows, resistance_rows, _BURDEN)
    _refuse_cut_file(resistance_rows, burden_rows, _RESISTANCE)
    return [
        _fields(row, _BURDEN) | _fields(resistance_rows.get(code), _RESISTANCE) | {"code": code}
        for code, row in sorted(burden_rows.items())
    ]


def _read_in_either_order(first: bytes, second: bytes) -> tuple[Table, Table]:
    try:
        burden = _read(first, _BURDEN)
    except MissingColumnsError as error:
        try:
            burden = _read(second, _BURDEN)
        except FileError:
            raise error from None
        return burden, _read(first, _RESISTANCE)
    return burden, _read(second, _RESISTANCE)


def _read(content: bytes, layout: _Layout) -> Table:
    try:
        return read_table(
            content,
            list(layout.fields.values()),
            max_rows=MAX_ROWS,
            max_bytes=MAX_BYTES,
            allow_short_rows=False,
        )
    except FileError as error:
        message = _("%(file)s: %(problem)s") % {"file": _(layout.title), "problem": error}
        raise type(error)(message) from None


def _latest_rows(table: Table, layout: _Layout) -> dict[str, Row]:
    """By country code, in the file's order."""
    latest: dict[str, Row] = {}
    repeats: dict[str, Row] = {}
    for row in table.rows:
        # Without these two, nobody can tell whether the row is needed.
        if _YEAR.key not in row.values and row.problems:
            key = _YEAR.key if _YEAR.key in row.problems else next(iter(row.problems))
            raise _cell_error(layout, row, key, row.problems[key])
        for column in (_CODE, _YEAR):
            _check_cell(layout, row, column, needed=True)
        code = unicodedata.normalize("NFKC", str(row.values[_CODE.key])).upper()
        if not (len(code) == 3 and code.isascii() and code.isalpha()):
            raise _cell_error(layout, row, _CODE.key, _("A country code has three letters."))
        kept = latest.setdefault(code, row)
        if _year(row) > _year(kept):
            latest[code] = row
            repeats.pop(code, None)
        elif _year(row) == _year(kept) and (row.values, row.problems) != (
            kept.values,
            kept.problems,
        ):
            repeats[code] = row
    for code, row in latest.items():
        if code in repeats:
            problem = _("Row %(row)s gives other values for the same country and year.")
            raise _cell_error(layout, repeats[code], _YEAR.key, problem % {"row": row.number})
        _check_row(layout, row)
    return latest


def _check_row(layout: _Layout, row: Row) -> None:
    for column in layout.fields.values():
        _check_cell(layout, row, column, needed=column.is_text)
    for key, value in row.values.items():
        low, high = row.values.get(f"{key}_lo", value), row.values.get(f"{key}_hi", value)
        if isinstance(value, float) and not float(low) <= value <= float(high):
            raise _cell_error(layout, row, key, _("The estimate is outside its own range."))


def _check_cell(layout: _Layout, row: Row, column: Column, *, needed: bool) -> None:
    value = row.values.get(column.key)
    low, high = column.bounds
    if column.key in row.problems:
        problem = row.problems[column.key]
    elif value is None and needed:
        problem = _("This value is required.")
    elif isinstance(value, float) and not low <= value <= high:
        problem = _("%(value)s is impossible: it must be from %(low)s to %(high)s.") % {
            "value": write_number(value),
            "low": write_number(low),
            "high": write_number(high),
        }
    else:
        return
    raise _cell_error(layout, row, column.key, problem)


def _refuse_cut_file(rows: dict[str, Row], other_rows: dict[str, Row], layout: _Layout) -> None:
    """A file cut between two rows shows only beside the other, which lists the same countries."""
    if not rows:
        raise FileError(_("%(file)s: It holds no estimates.") % {"file": _(layout.title)})
    other_newest = max(map(_year, other_rows.values()), default=0)
    expected = [code for code, row in other_rows.items() if _year(row) == other_newest]
    newest = max(map(_year, rows.values()))
    last_code, last_row = max(rows.items(), key=lambda entry: entry[1].number)
    behind = [code for code in expected if code in rows and _year(rows[code]) < newest]
    ends_within_a_country = behind == [last_code] and len(rows) >= _COUNTRIES_TO_JUDGE_AN_ENDING
    ending = expected[-_ABSENT_AFTER_A_CUT:]
    lacks_last_countries = len(ending) == _ABSENT_AFTER_A_CUT and rows.keys().isdisjoint(ending)
    if ends_within_a_country or lacks_last_countries:
        problem = _("The file ends here, before the other one does. Download it again.")
        raise _cell_error(layout, last_row, _CODE.key, problem)


def _year(row: Row) -> int:
    return int(row.values[_YEAR.key])


def _fields(row: Row | None, layout: _Layout) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, column in layout.fields.items():
        value = row.values.get(column.key) if row else None
        fields[key] = int(value) if column.whole and value is not None else value
    return fields


def _cell_error(layout: _Layout, row: Row, header: str, problem: str) -> FileError:
    return FileError(
        _("%(file)s, row %(row)s, column %(column)s: %(problem)s")
        % {"file": _(layout.title), "row": row.number, "column": header, "problem": problem}
    )


def download_files(base_url: str) -> tuple[bytes, bytes]:
    """The burden file and the resistance file."""
    if not base_url.lower().startswith(("https://", "http://")):
        raise _download_error(_("The address must start with https:// or http://."))
    deadline = time.monotonic() + DEADLINE_SECONDS
    files: Future[tuple[bytes, bytes]] = Future()

    def fetch_both() -> None:
        try:
            burden = _fetch(f"{base_url}?ds=estimates", deadline)
            files.set_result((burden, _fetch(f"{base_url}?ds=mdr_rr_estimates", deadline)))
        except Exception as error:
            files.set_exception(error)

    # A socket's time-out covers neither the name look-up nor headers that trickle in.
    Thread(target=fetch_both, daemon=True).start()
    try:
        return files.result(DEADLINE_SECONDS)
    except FileError:
        raise
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _download_error(_cause(error)) from error


def _fetch(url: str, deadline: float) -> bytes:
    content = bytearray()
    with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        while chunk := response.read1(1 << 16):
            content += chunk
            if len(content) > MAX_BYTES:
                raise _download_error(
                    _("A file is larger than %(limit)s MB.")
                    % {"limit": plain_number(MAX_BYTES / 1e6)}
                )
            if time.monotonic() > deadline:
                raise TimeoutError
        if response.length:  # bytes that were promised and never came
            raise http.client.IncompleteRead(b"")
    if not content:
        raise _download_error(_("The server sent an empty file."))
    return bytes(content)


def _cause(error: Exception) -> str:
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        return _("The server answered with error %(status)s.") % {"status": error.code}
    if isinstance(getattr(error, "reason", error), TimeoutError):
        return _("The server took too long.")
    if isinstance(error, http.client.IncompleteRead | ConnectionError):
        return _("The transfer was cut off.")
    return _("The server could not be reached. Check the address and the internet connection.")


def _download_error(cause: str) -> FileError:
    return FileError(_("WHO's files could not be downloaded. %(cause)s") % {"cause": cause})
