"""Words the notices that say how a file was read. They are stored with the result."""

from collections import Counter
from collections.abc import Container, Iterator

from flexdx.tables.rows import list_rows
from flexdx.uploads.column_types import COVERAGE, SHARE_OF_COUNT
from flexdx.uploads.columns import Columns
from flexdx.uploads.national import National
from flexdx.uploads.rows import Rows, Total, name_of
from flexdx.uploads.table import Table
from models_engine.diagnostics.inputs.setting import HIV_INPUTS
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.text import gettext as _
from models_engine.text import joined, plain_number


def list_names(names: list[str], most: int = 20) -> str:
    return "; ".join(names[:most] + ["…"] * (len(names) > most))


def list_headers(columns: Columns) -> str:
    return list_names([one.header for one in columns.all], 60)


def about_years(table: Table) -> Iterator[str]:
    dated = [one for one in table.columns.all if one.meaning.year]
    chosen = {one.subject for one in dated if one.key and one.meaning.year == table.year}
    years = table.years or sorted({c.meaning.year or 0 for c in dated if c.subject in chosen})
    if len(years) > 1:
        yield _("The file has several years (%(years)s). The figures for %(year)s were used.") % {
            "years": list_rows(years),
            "year": str(table.year),
        }


def about_surprises(columns: Columns, rows: Rows) -> Iterator[str]:
    """Yield what was left out or filled in where the user may have meant otherwise."""
    for total in [one for one in rows.totals if one.differs][:5]:
        target, own, theirs = total.differs or ("", 0, 0)
        yield _(
            "“%(name)s” (row %(row)s) gives %(own)s for “%(header)s”, but its rows add up to "
            "%(sum)s. The rows were used."
        ) % {
            "name": total.name,
            "row": str(total.row),
            "header": columns.used[target].header,
            "own": plain_number(own, 12),
            "sum": plain_number(theirs, 12),
        }
    for total in rows.totals:
        if total.is_country and total.is_sure and total.is_left_out:
            yield _("“%(name)s” was taken for the whole country, and left out.") % {
                "name": total.name
            }
    if rows.without_the_year:
        yield _("These places have no row for %(year)s, and were left out: %(names)s.") % {
            "year": str(rows.year),
            "names": list_names(rows.without_the_year),
        }
    if rows.with_gaps:
        yield _(
            "These places lack a month or another part, which counts as no cases: %(names)s."
        ) % {"names": list_names(list(dict.fromkeys(rows.with_gaps)))}
    for column in columns.outcomes:
        yield _(
            "“%(header)s” was not used. It seems to be about patients on treatment, and the model "
            "needs all TB deaths."
        ) % {"header": column.header}


def reason_for_total(total: Total) -> str:
    rows = {"rows": list_rows(total.members)}
    if total.is_country:
        return _("It has the name of the whole country.")
    if total.is_sure and total.members and not total.differs:
        return _("It is the sum of rows %(rows)s.") % rows
    if total.differs:
        return _("It stands as a total, but its rows add up to another figure.")
    if total.members:
        return _("It is about as large as rows %(rows)s together.") % rows
    return _("Its name says that it sums up other rows.") if total.is_sure else _("You chose so.")


def about_totals(rows: Rows) -> Iterator[str]:
    if names := [t.name or str(t.row) for t in rows.totals if t.is_left_out and t.is_sure]:
        yield _("Left out as totals of other rows: %(names)s.") % {"names": list_names(names)}
    if names := [t.name or str(t.row) for t in rows.totals if t.is_left_out and not t.is_sure]:
        yield _("Left out by your choice: %(names)s.") % {"names": list_names(names)}
    if names := [t.name or str(t.row) for t in rows.totals if not (t.is_left_out or t.is_sure)]:
        yield _(
            "Counted as places, though each is about as large as other rows together: %(names)s. "
            "If one is a total, leave it out, or its people are counted twice."
        ) % {"names": list_names(names)}


def about_rows(
    columns: Columns, rows: Rows, national: National, refused: Container[int | None]
) -> Iterator[str]:
    counted = (row for row in rows.places if name_of(row) and row.number not in refused)
    named = Counter((name_of(row), row.values.get("group")) for row in counted)
    if repeated := [str(name) for (name, _group), count in named.items() if count > 1]:
        yield _("These names are in several rows, and each row is counted: %(names)s.") % {
            "names": list_names(repeated)
        }
    cases = columns.used.get("cases")
    if cases and "incidence" not in columns.used and cases.ideas & {"new", "relapse"} == {"new"}:
        yield _(
            "“%(header)s” was taken for all cases notified. If it leaves out relapses, incidence "
            "will be somewhat too low."
        ) % {"header": cases.header}
    for target, column in columns.used.items():
        same = {*HIV_INPUTS} if target in HIV_INPUTS else {SHARE_OF_COUNT.get(target, target)}
        if same & (national.setting.keys() | national.programme.keys()):
            blank = [r.number for r in rows.places if not (same & r.values.keys() or r.problems)]
            if blank:
                yield _(
                    "Where “%(header)s” is blank, the national figure was used. Rows: %(rows)s."
                ) % {"header": column.header, "rows": list_rows(blank)}


def about_national_values(columns: Columns, rows: Rows, national: National) -> Iterator[str]:
    used = columns.used
    from_cases = [
        row
        for row in rows.places
        if row.values.keys() & {"cases", "notifications"}
        and not row.values.keys() & {"incidence", "incident_cases"}
    ]
    if from_cases:
        if national.coverage_percent and any(COVERAGE not in row.values for row in from_cases):
            yield _(
                "Incidence was worked out from the cases notified, taking treatment coverage to be "
                "%(percent)s%% everywhere."
            ) % {"percent": plain_number(national.coverage_percent)}
        yield _(
            "Few notifications can mean missed patients as well as little TB. A place that finds "
            "few of its patients will seem to need less than it does."
        )
    lacking = {
        "mdr_percent",
        "molecular_percent",
        *(() if (used.keys() | columns.pending) & {*HIV_INPUTS} else HIV_INPUTS),
    }
    shared = [
        _("%(label)s: %(percent)s%%") % {"label": _(declared.label), "percent": plain_number(value)}
        for key, value in (national.setting | national.programme).items()
        if key in lacking - columns.given and (declared := columns.types[key].declared)
    ]
    if shared:
        yield _("Taken to be the same in every place. %(values)s.") % {"values": joined(shared)}
    if national.estimates and national.options.follow_trend:
        if (trend := national.estimates.recent_trend()) is None:
            yield _("There are not five years of estimates of incidence, so no trend is followed.")
        elif "incidence_change_percent" not in national.setting:
            yield _(
                "A place with no trend of its own follows the country's: incidence changes by "
                "%(percent)s%% a year."
            ) % {"percent": plain_number(within_limits(trend), 2)}
    if national.estimates:
        yield _(
            "National figures that you did not give are for %(country)s, %(year)s. "
            "Credit: World Health Organization, Global TB database."
        ) % {"country": national.estimates.name, "year": str(national.estimates.year)}
        if national.options.gdp_per_head == national.estimates.option_values().get(
            "gdp_per_head", 0
        ):
            yield _("GDP per head is the World Bank's (CC BY 4.0).")
