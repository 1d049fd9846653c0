"""Are recurrences relapse or reinfection?"""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexdx.questions.studies import read_studies
from flexdx.reading.tables import FileError
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, LOG, Axis, Chart, Series
from flexdx.web.forms import Form
from flexdx.web.page import Page, Viewing
from flexdx.web.report import Answer, Report, Section, Stat
from flexdx.web.tables import Cell, Table
from flexdx.web.uploads import Upload
from models_engine import reinfection
from models_engine.reinfection.result import Explanation, Fit, ReinfectionResult

SIGNIFICANT_BELOW = 0.05


class ReinfectionPage(Page):
    model = reinfection.MODEL
    path = "questions/reinfection/"
    title = gettext_lazy("Are recurrences relapse or reinfection?")
    introduction = gettext_lazy(
        "When TB returns after a cure, see how often it is a new infection at your "
        "incidence, under two explanations: a small group at high risk, or everyone alike."
    )
    citation = (
        "Gomes MGM, Águas R, Lopes JS, Nunes MC, Rebelo C, Rodrigues P, Struchiner CJ. "
        "Proc R Soc B 2012;279:2473–2478."
    )
    template = "questions/reinfection.html"
    inputs_left_out_of_brief = (*Page.inputs_left_out_of_brief, "studies.*")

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
        # The reader's remarks must be seen before the studies are fitted.
        return None if form.message else form.parse()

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
        ratio = Axis(_("Times that of the never infected"), options=FROM_ZERO)
        sections = [
            Section("figures", _("Both explanations at your incidence"), [table]),
            Section(
                "risk",
                _("How much more at risk are former patients?"),
                [_across(_("Rate of TB from a new infection"), pair, "rate_ratio", ratio)],
            ),
        ]
        if result.fit:
            sections.insert(
                0, Section("fit", _("The fit to your studies"), _fit(result.fit), is_open=True)
            )
        return Report(
            answer=_answer(result),
            chart=_across(
                _("Recurrences that are reinfections"), pair, "reinfection_share", _share_axis()
            ),
            table=table,
            sections=sections,
            setting=_("Incidence %(rate)s per 100,000")
            % {"rate": formats.exact(result.request.incidence)},
            findings=[_verdict(result.fit)] if result.fit else [],
            notices=result.notices,
        )


def _names() -> list[str]:
    return [_("A small high-risk group"), _("Everyone alike")]


def _share_axis() -> Axis:
    return Axis(_("Share of recurrences"), formats.share, {"range": [0, 1]})


def _answer(result: ReinfectionResult) -> Answer:
    pair = (result.heterogeneous, result.homogeneous)
    low, high = map(formats.share, sorted(one.reinfection_share for one in pair))
    headline = _("About %(low)s to %(high)s of recurrences are new infections") % {
        "low": low,
        "high": high,
    }
    sentences = [
        _(
            "The rest are relapses. The two figures come from two explanations; single studies "
            "vary much more."
        ),
        _(
            "With a small high-risk group, former patients get TB from a new infection at "
            "%(ratio)s times the rate of people never infected."
        )
        % {"ratio": formats.about(result.heterogeneous.rate_ratio)},
    ]
    if result.fit:
        sentences.append(_("These use the values on the form. The fit to your studies is below."))
    stats = [
        Stat(formats.share(one.reinfection_share), name)
        for name, one in zip(_names(), pair, strict=True)
    ]
    return Answer(headline, sentences, stats)


def _side_by_side(title: str, pair: tuple[Any, Any], labels: dict[str, str]) -> Table:
    rows: list[list[Cell]] = [
        [text, *(getattr(one, f) for one in pair)] for f, text in labels.items()
    ]
    return Table(title, [_("Measure"), *_names()], rows)


def _at_your_incidence(result: ReinfectionResult) -> Table:
    labels = {
        "reinfection_share": _("Share of recurrences that are reinfections, 0 to 1"),
        "reinfection_rate": _("TB from reinfection, per 100,000 former patients a year"),
        "new_tb_rate": _("TB from a first infection, per 100,000 never infected a year"),
        "rate_ratio": _("The first of those rates divided by the second"),
        "force_of_infection": _("Infections a year per person"),
        "high_risk_factor": _("Risk in the high-risk group, against 1 on average"),
        "high_risk_share_of_former_patients": _("Share of former patients in that group, 0 to 1"),
    }
    return _side_by_side(_("At your incidence"), (result.heterogeneous, result.homogeneous), labels)


def _across(title: str, pair: tuple[Explanation, Explanation], field: str, y: Axis) -> Chart:
    curves = [
        (one.curve.incidence, Series(name, getattr(one.curve, field)))
        for name, one in zip(_names(), pair, strict=True)
    ]
    return charts.curves(title, Axis(_("Incidence per 100,000"), options=LOG), y, curves)


def _verdict(fit: Fit) -> str:
    text = (
        _("A small high-risk group fits your studies clearly better (F-test, p = %(p)s).")
        if fit.f_test.p_value < SIGNIFICANT_BELOW
        else _("Your studies do not clearly favour a small high-risk group (F-test, p = %(p)s).")
    )
    return text % {"p": f"{fit.f_test.p_value:.2g}"}


def _fit(fit: Fit) -> list[Chart | Table]:
    pair, studies = (fit.heterogeneous, fit.homogeneous), fit.studies
    chart = _across(
        _("The fitted curves and your studies"), pair, "reinfection_share", _share_axis()
    )
    observed = charts.point_trace(
        [s.incidence for s in studies], [s.observed_share for s in studies]
    )
    observed["marker"] |= {"color": "#1c2430", "size": 9}
    names = [charts.label(study.name) for study in studies]
    chart.figure["data"].append(observed | {"name": _("Studies"), "hovertext": names})

    estimates = _side_by_side(
        _("Fitted values"),
        pair,
        {
            "low_risk_share": _("People at low risk, 0 to 1"),
            "low_risk_factor": _("Their risk, against 1 on average"),
            "reinfection_factor": _("Risk of reinfection, against 1 for a first infection"),
            "rss": _("Sum of squared misses"),
            "standard_error": _("Typical miss (standard error)"),
        },
    )
    at_yours = [one.at_incidence.reinfection_share if one.at_incidence else None for one in pair]
    own_row: list[Cell] = [_("Share that are reinfections at your incidence, 0 to 1"), *at_yours]
    tests = {
        _("F-test (the more cautious)"): fit.f_test,
        _("Likelihood ratio test"): fit.likelihood_ratio_test,
    }
    return [
        chart,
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
        Table(
            _("Share of recurrences that are reinfections in each study, 0 to 1"),
            [_("Study"), _("Incidence per 100,000"), _("Observed"), *_names()],
            [
                [
                    s.name,
                    s.incidence,
                    s.observed_share,
                    s.heterogeneous.reinfection_share,
                    s.homogeneous.reinfection_share,
                ]
                for s in studies
            ],
        ),
    ]
