"""Are recurrences relapse or reinfection?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions.page import QuestionPage
from flexdx.questions.reinfection_answer import answer, explanation_names, findings, known_studies
from flexdx.questions.studies_file import read_studies
from flexdx.reading.records import FileError
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, LOG, Axis, Chart, Series
from flexdx.web.forms import Form
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Report, Section
from flexdx.web.sources import Offer
from flexdx.web.tables import Cell, Column, Table
from flexdx.web.uploads import Upload
from models_engine import reinfection
from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.reinfection.request import ReinfectionRequest, Study
from models_engine.reinfection.result import Explanation, FittedStudy, ReinfectionResult, StudiesFit
from models_engine.text import english_name


class ReinfectionPage(QuestionPage):
    model = reinfection.MODEL
    path = "questions/reinfection/"
    title = gettext_lazy("Are recurrences relapse or reinfection?")
    introduction = gettext_lazy(
        "When TB returns after a cure, see how often it is a new infection at your incidence."
    )
    citation = (
        "Gomes MGM, Águas R, Lopes JS, Nunes MC, Rebelo C, Rodrigues P, Struchiner CJ. "
        "Proc R Soc B 2012;279:2473–2478."
    )
    template = "questions/reinfection.html"
    inputs_left_out_of_brief = (*Page.inputs_left_out_of_brief, "studies.*")

    main_fields = ((gettext_lazy("Your TB epidemic"), "name incidence"),)

    def country_figures(self, who: Estimates, part: str) -> dict[str, Any]:
        """Return the country's name and its incidence of TB of the lungs."""
        usual = Programme.declarations()["extrapulmonary_percent"].default
        share = 1 - who.programme_values().get("extrapulmonary_percent", usual) / 100
        incidence = float(f"{share * who.incidence:.3g}") if who.incidence else None
        return super().country_figures(who, part) | {"incidence": incidence}

    def offers(self, request: ReinfectionRequest) -> dict[str, Offer]:
        offers = super().offers(request)
        examples = {study.name: study for study in reinfection.EXAMPLE_STUDIES}
        for n, study in enumerate(request.studies):
            for name, value in examples.get(english_name(study.name), ()):
                offers[f"studies.{n}.{name}"] = Offer(value, _("The example's studies"))
        return offers

    def act(self, form: Form, action: str, argument: str, http: HttpRequest) -> None:
        if action == "example":
            form.replace("studies", list(reinfection.EXAMPLE_STUDIES))
            form.message, form.focus = _(reinfection.EXAMPLE_CREDIT), "studies"
        elif action == "file":
            self._take_file(form, http)
        else:
            super().act(form, action, argument, http)

    def read(self, form: Form, http: HttpRequest) -> Any:
        self._take_file(form, http)
        # The reader's notices must be seen before the studies are fitted.
        return None if form.message else super().read(form, http)

    def _take_file(self, form: Form, http: HttpRequest) -> None:
        if upload := Upload.of(http):
            form.focus = "studies"
            try:
                studies, notices = read_studies(upload.content)
            except FileError as error:
                form.errors["file"] = str(error).splitlines()
                return
            form.replace("studies", studies)
            form.message = " ".join(notices)

    def report(self, result: ReinfectionResult, viewing: Viewing) -> Report:
        table, pair = _at_your_incidence(result), (result.heterogeneous, result.homogeneous)
        ratio = Axis(_("Former patients, against 1 for the never infected"), options=FROM_ZERO)
        studies = known_studies(result)
        shares = _across(
            _("Recurrences that are reinfections"), pair, "reinfection_share", _share_axis()
        )
        curve = result.heterogeneous.curve.reinfection_share
        if curve[-1] > curve[0]:
            shares = replace(shares, title=_("Reinfection is commoner where there is more TB"))
        sections = [
            Section("studies", _("What studies found"), [_observed(studies)]),
            Section("figures", _("Both explanations at your incidence"), [table]),
            Section(
                "risk",
                _("How much more at risk are former patients?"),
                [_across(_("Rate of TB from a new infection"), pair, "rate_ratio", ratio)],
            ),
        ]
        if result.fit:
            sections.insert(0, Section("fit", _("The fit to your studies"), _fit(result.fit)))
        return Report(
            answer=answer(result),
            chart=_with_studies(shares, studies),
            table=table,
            sections=sections,
            setting=_("Incidence of TB of the lungs: %(rate)s per 100,000")
            % {"rate": formats.exact(result.request.incidence)},
            findings=findings(result),
            notices=result.notices,
        )


def _share_axis() -> Axis:
    return Axis(_("Share of recurrences"), formats.share, {"range": [0, 1]})


def _side_by_side(title: str, pair: tuple[Any, Any], labels: dict[str, str]) -> Table:
    rows: list[list[Cell]] = [
        [text, *(getattr(one, f) for one in pair)] for f, text in labels.items()
    ]
    return Table(title, [_("Measure"), *explanation_names()], rows)


def _at_your_incidence(result: ReinfectionResult) -> Table:
    labels = {
        "reinfection_share": _("Share of recurrences that are reinfections, 0 to 1"),
        "reinfection_rate": _("TB from reinfection, per 100,000 former patients a year"),
        "new_tb_rate": _("TB from a first infection, per 100,000 never infected a year"),
        "rate_ratio": _("Rate in former patients, against 1 in the never infected"),
        "force_of_infection": _("Infections a year per person"),
        "high_risk_factor": _("Risk in the high-risk group, against 1 on average"),
        "high_risk_share_of_former_patients": _("Former patients in the high-risk group, 0 to 1"),
    }
    return _side_by_side(_("At your incidence"), (result.heterogeneous, result.homogeneous), labels)


def _across(title: str, pair: tuple[Explanation, Explanation], field: str, y: Axis) -> Chart:
    curves = [
        (one.curve.incidence, Series(name, getattr(one.curve, field)))
        for name, one in zip(explanation_names(), pair, strict=True)
    ]
    return charts.curves(title, Axis(_("Incidence per 100,000"), options=LOG), y, curves)


def _with_studies(chart: Chart, studies: Sequence[Study | FittedStudy]) -> Chart:
    observed = charts.point_trace(
        [s.incidence for s in studies], [s.observed_share for s in studies]
    )
    observed["marker"] |= {"color": "#1c2430", "size": 9}
    names = [charts.label(study.name) for study in studies]
    chart.figure["data"].append(observed | {"name": _("Studies"), "hovertext": names})
    return replace(chart, subtitle=_("The lines are the model, and the dots are studies."))


def _observed(studies: Sequence[Study]) -> Table:
    studies = sorted(studies, key=lambda study: study.incidence)
    found = Column(_("Recurrences that were reinfections (%)"), formats.percent)
    return Table.from_columns(
        _("What studies found"),
        (_("Study"), [s.name for s in studies]),
        (_("Incidence per 100,000"), [s.incidence for s in studies]),
        (found, [100 * s.observed_share for s in studies]),
        (_("Recurrences"), [s.recurrences for s in studies]),
        note=_(reinfection.EXAMPLE_CREDIT),
    )


def _fit(fit: StudiesFit) -> list[Chart | Table]:
    pair, studies = (fit.heterogeneous, fit.homogeneous), fit.studies
    chart = _across(
        _("The fitted curves and your studies"), pair, "reinfection_share", _share_axis()
    )
    estimates = _side_by_side(
        _("Fitted values"),
        pair,
        {
            "low_risk_share": _("People at low risk, 0 to 1"),
            "low_risk_factor": _("Risk in the low-risk group, against 1 on average"),
            "reinfection_factor": _("Risk of reinfection, against 1 for a first infection"),
            "rss": _("Total miss (sum of squares)"),
            "standard_error": _("Typical miss (standard error)"),
        },
    )
    at_yours = [one.at_incidence.reinfection_share if one.at_incidence else None for one in pair]
    own_row: list[Cell] = [_("Share that are reinfections at your incidence, 0 to 1"), *at_yours]
    tests = {
        _("F-test (the more cautious)"): fit.f_test,
        _("Likelihood ratio test"): fit.likelihood_ratio_test,
    }
    names = _("Observed"), *explanation_names()
    observed, two_groups, alike = (Column(name, formats.share) for name in names)
    return [
        _with_studies(chart, studies),
        Table(estimates.title, estimates.columns, [own_row, *estimates.rows]),
        Table(
            _("Does a high-risk group fit better than chance would allow?"),
            [_("Test"), _("Statistic"), _("p-value")],
            [
                [n, _("infinite") if t.statistic is None else t.statistic, t.p_value]
                for n, t in tests.items()
            ],
            _("A p-value under 0.05 suggests that it does. Both tests are approximate."),
        ),
        Table.from_columns(
            _("Share of recurrences that are reinfections in each study"),
            (_("Study"), [s.name for s in studies]),
            (_("Incidence per 100,000"), [s.incidence for s in studies]),
            (observed, [s.observed_share for s in studies]),
            (two_groups, [s.heterogeneous.reinfection_share for s in studies]),
            (alike, [s.homogeneous.reinfection_share for s in studies]),
        ),
    ]
