"""Is preventive therapy worth it here?"""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions.page import QuestionPage
from flexdx.questions.preventive_therapy_answer import answer, cautions
from flexdx.questions.shared import between, yearly_rates
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, GREY, PALETTE, Axis, Chart, Series
from flexdx.web.page import Viewing
from flexdx.web.report import Report, Section
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine import preventive_therapy
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.preventive_therapy.request import CONVENTIONS
from models_engine.preventive_therapy.result import Impact, PreventiveTherapyResult


class PreventiveTherapyPage(QuestionPage):
    model = preventive_therapy.MODEL
    path = "questions/preventive-therapy/"
    title = gettext_lazy("Is preventive therapy worth it here?")
    introduction = gettext_lazy(
        "See how far TB would fall if latent infection were treated, and at what cost."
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

    main_fields = (
        (gettext_lazy("Your TB epidemic"), "name incidence population"),
        (
            gettext_lazy("The therapy that you would give"),
            "coverage_percent effective_percent years",
        ),
        (gettext_lazy("Your costs, for a verdict"), "course_price case_value currency"),
    )

    def country_figures(self, who: Estimates, part: str) -> dict[str, Any]:
        return super().country_figures(who, part) | {"population": who.population}

    def report(self, result: PreventiveTherapyResult, viewing: Viewing) -> Report:
        request, other = result.request, result.other_convention
        table = _impacts(result, result.variants, result.convention)
        return Report(
            answer=answer(result),
            chart=_range_over_time(result),
            table=table,
            sections=[
                Section(
                    "versions",
                    _("The eight versions of the model"),
                    [table, *_natural_history(result)],
                ),
                Section(
                    "convention",
                    _("If therapy starts differently"),
                    [_impacts(result, other.variants, other.convention)],
                ),
                Section("incidence", _("How it depends on incidence"), _against_incidence(result)),
                Section(
                    "latency", _("If new infections stay risky for longer"), _fast_latency(result)
                ),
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
            notices=[*cautions(result), *result.notices],
        )


def _short_names(result: PreventiveTherapyResult) -> dict[str, Named]:
    """Return "Version A" and so on, by the paper's key."""
    return {
        key: Named(_("Version %(letter)s") % {"letter": letter}, colour)
        for key, letter, colour in zip(result.variants, ascii_uppercase, PALETTE, strict=False)
    }


def _names(result: PreventiveTherapyResult) -> dict[str, Named]:
    """Return each version's name with what it assumes about people who are infected."""
    # A key's digit is its structure.
    assumed = {
        "1": _("%(version)s: risk is high at first for all, and %(risk)s ever get TB"),
        "2": _("%(version)s: risk is high at first for some, and %(risk)s ever get TB"),
        "3": _("%(version)s: TB comes at once or much later, and %(risk)s ever get it"),
    }
    names = {}
    for key, short in _short_names(result).items():
        risk = formats.share(result.variants[key].lifetime_risk)
        names[key] = Named(assumed[key[0]] % {"version": short.text, "risk": risk}, short.colour)
    return names


def _series(
    result: PreventiveTherapyResult, values: Mapping[str, Sequence[float | None]]
) -> list[Series]:
    return [Series(name.text, values[k], name.colour) for k, name in _short_names(result).items()]


def _range_over_time(result: PreventiveTherapyResult) -> Chart:
    """Return the chart of incidence without therapy, and in the two versions that differ most."""
    request, fall = result.request, result.range.reduction_percent
    paths = sorted((one.yearly_incidence for one in result.variants.values()), key=lambda p: p[-1])
    title = _("TB incidence")
    if fall and fall.high > 0:
        title = _("Incidence falls by %(range)s")
        title %= {"range": between((fall.low, fall.high), formats.percent)}
    series = [
        Series(_("Without therapy"), [request.incidence] * (request.years + 1), GREY, "dot"),
        Series(_("Smallest fall"), paths[-1], PALETTE[0]),
        Series(_("Largest fall"), paths[0], PALETTE[0]),
    ]
    return yearly_rates(title, range(request.years + 1), series)


def _impacts(
    result: PreventiveTherapyResult, impacts: Mapping[str, Impact], convention: str
) -> Table:
    columns = {
        "reduction_percent": Column(_("Fall in incidence (%)"), formats.percent),
        "courses": Column(_("Courses")),
        "cases_averted": Column(_("Cases averted")),
        "nnt": Column(_("Courses for each case averted")),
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
    ]


def _natural_history(result: PreventiveTherapyResult) -> list[Chart | Table]:
    names = _short_names(result)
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
                _("Name in the paper"),
                Column(_("Infected people who ever get TB (%)"), formats.percent),
                Column(_("Share of those who get it early (%)"), formats.percent),
                _("People infected a year by one patient"),
            ],
            [
                [names[key], key, 100 * v.lifetime_risk, 100 * v.fast_share, v.contact_rate]
                for key, v in result.variants.items()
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
