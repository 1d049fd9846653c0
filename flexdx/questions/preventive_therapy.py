"""Is preventive therapy worth it here?"""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions.preventive_therapy_answer import answer, cautions
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, PALETTE, Axis, Chart, Series
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Report, Section
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine import preventive_therapy
from models_engine.preventive_therapy.request import CONVENTIONS
from models_engine.preventive_therapy.result import Impact, PreventiveTherapyResult
from models_engine.preventive_therapy.variants import LABELS


class PreventiveTherapyPage(Page):
    model = preventive_therapy.MODEL
    path = "questions/preventive-therapy/"
    title = gettext_lazy("Is preventive therapy worth it here?")
    introduction = gettext_lazy(
        "See how far incidence falls if some people with latent infection are treated each year, "
        "and how many courses avert one case. For a verdict, give the price of a course and the "
        "most that you would pay to avert a case."
    )
    citation = (
        "Sumner T, White RG. Modelling the impact of tuberculosis preventive therapy: the "
        "importance of disease progression assumptions. Preprint."
    )
    limits = (
        gettext_lazy(
            "This follows the preprint. For its example, the revised journal article needs 67 to "
            "157 courses to avert a case, against 38 to 124 here, so allow a margin."
        ),
    )

    def report(self, result: PreventiveTherapyResult, viewing: Viewing) -> Report:
        request, other = result.request, result.other_convention
        table = _impacts(result, result.variants, result.convention)
        return Report(
            answer=answer(result),
            chart=charts.bars(
                _("Fall in incidence, by version of the model"),
                _("Version"),
                Axis(_("Fall in incidence"), formats.percent),
                [
                    (name, result.variants[key].reduction_percent)
                    for key, name in _names(result).items()
                ],
                _("The versions differ in when an infection is most likely to turn into TB."),
            ),
            table=table,
            sections=[
                Section("versions", _("All eight versions"), [table]),
                Section(
                    "convention",
                    _("If therapy starts differently"),
                    [_impacts(result, other.variants, other.convention)],
                ),
                Section("incidence", _("How it depends on incidence"), _against_incidence(result)),
                Section("risk", _("Why the versions differ"), _natural_history(result)),
                Section("latency", _("Length of the high-risk stage"), _fast_latency(result)),
            ],
            setting=_(
                "Incidence %(rate)s per 100,000 · latent infections treated a year: %(coverage)s "
                "· population: %(people)s"
            )
            % {
                "rate": formats.exact(request.incidence),
                "coverage": formats.percent(request.coverage_percent, 6),
                "people": formats.exact(request.population),
            },
            findings=cautions(result),
            notices=result.notices,
        )


def _names(result: PreventiveTherapyResult) -> dict[str, Named]:
    return {
        key: Named(f"{_(LABELS[key])} ({key})", colour)
        for key, colour in zip(result.variants, PALETTE, strict=False)
    }


def _series(
    result: PreventiveTherapyResult, values: Mapping[str, Sequence[float | None]]
) -> list[Series]:
    return [Series(name.text, values[key], name.colour) for key, name in _names(result).items()]


def _impacts(
    result: PreventiveTherapyResult, impacts: Mapping[str, Impact], convention: str
) -> Table:
    columns = {
        "reduction_percent": Column(_("Fall in incidence (%)"), formats.percent),
        "courses": Column(_("Courses")),
        "cases_averted": Column(_("Cases averted")),
        "nnt": Column(_("Courses for each case averted (number needed to treat)")),
    }
    if result.request.course_price is not None:
        money = formats.Money(result.request.currency)
        columns["cost"] = Column(money.heading(_("Cost")))
        columns["cost_per_case_averted"] = Column(money.heading(_("Cost per case averted")))
    rows: list[list[Cell]] = [
        [name, *(getattr(impacts[key], field) for field in columns)]
        for key, name in _names(result).items()
    ]
    title = formats.labelled(_("Start of therapy"), _(CONVENTIONS[convention]))
    return Table(title, [_("Version"), *columns.values()], rows, sortable=True)


def _incidence_axis() -> Axis:
    return Axis(_("Incidence before therapy, per 100,000"))


def _courses_axis() -> Axis:
    return Axis(_("Courses for each case averted"), options=charts.LOG)


def _against_incidence(result: PreventiveTherapyResult) -> list[Chart]:
    curves = result.by_incidence
    yearly = {key: variant.yearly_incidence for key, variant in result.variants.items()}
    return [
        charts.lines(
            _("Fall in incidence"),
            _incidence_axis(),
            curves.incidence,
            Axis(_("Fall in incidence"), formats.percent, FROM_ZERO),
            _series(result, curves.reduction_percent),
        ),
        charts.lines(
            _("Courses for each case averted"),
            _incidence_axis(),
            curves.incidence,
            _courses_axis(),
            _series(result, curves.nnt),
        ),
        charts.lines(
            _("Your incidence, year by year"),
            Axis(_("Years from today"), charts.year),
            range(result.request.years + 1),
            Axis(_("Per 100,000 people a year")),
            _series(result, yearly),
        ),
    ]


def _natural_history(result: PreventiveTherapyResult) -> list[Chart | Table]:
    return [
        charts.lines(
            _("TB after one untreated infection"),
            Axis(_("Years since infection")),
            result.cumulative_risk.years,
            Axis(_("People who have had TB"), formats.share, FROM_ZERO),
            _series(result, result.cumulative_risk.risk),
        ),
        Table(
            _("What each version assumes"),
            [
                _("Version"),
                Column(_("Infected people who ever get TB (%)"), formats.percent),
                Column(_("Share of those who get it early (%)"), formats.percent),
                _("People infected a year by one patient"),
            ],
            [
                [name, 100 * v.lifetime_risk, 100 * v.fast_share, v.contact_rate]
                for name, v in zip(_names(result).values(), result.variants.values(), strict=True)
            ],
        ),
    ]


def _fast_latency(result: PreventiveTherapyResult) -> list[Chart | Table]:
    names = [
        _("Years at high risk: %(years)s") % {"years": formats.number(c.duration_years)}
        for c in result.fast_latency
    ]
    pairs = list(zip(names, result.fast_latency, strict=True))
    return [
        charts.curves(
            _("Courses for each case averted, with the same lifetime risk"),
            Axis(_incidence_axis().label, options=charts.LOG),
            _courses_axis(),
            [(curve.incidence, Series(name, curve.nnt)) for name, curve in pairs],
        ),
        Table(
            _("Where therapy is most efficient"),
            [_("Assumption"), _("Incidence per 100,000"), _("Courses for each case averted")],
            [[name, curve.incidence_at_lowest_nnt, curve.lowest_nnt] for name, curve in pairs],
        ),
    ]
