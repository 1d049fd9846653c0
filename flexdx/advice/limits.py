"""The diagnostics model's citation and limits."""

from django.utils.translation import gettext_lazy as _

from models_engine.diagnostics.inputs.options import Options

CITATION = (
    "Dowdy DW, Andrews JR, Dodd PJ, Gilman RH. A user-friendly, open-source tool to project "
    "impact and cost of diagnostic tests for tuberculosis. eLife 2014;3:e02565."
)

# From either start.
LIMITS = (
    _("These are first-pass comparisons between options, not forecasts."),
    _("The model is of adults with pulmonary TB, with no migration."),
    _("Costs are for diagnosis and treatment, not the programme's whole budget."),
    _(
        "Results depend strongly on how many patients are treated without a positive test, which "
        "is rarely measured."
    ),
    _("Where much TB is imported, or culture is routine, the model is not suitable."),
)
FROM_SMEAR = (
    _("If you already use molecular tests, start from what you do today instead of smear."),
    _("The default costs, tests and regimens date from 2014. HIV treatment is not modelled."),
)
FROM_TODAY = (
    _(
        "Where WHO has no molecular share among people tested, the share among notified patients "
        "stands in. It is usually higher, and can swing widely from year to year."
    ),
    _(
        "Private patients who are never notified count as undiagnosed. Nobody dies of TB on a "
        "course that would cure them. Notifications include patients who return after stopping."
    ),
    _(
        "Clinicians are taken to keep their habits when the test changes, and to diagnose as "
        "readily after a normal X-ray as after an abnormal one."
    ),
    _(
        "Antiretroviral therapy is not modelled. The fitted HIV figures stand in for it, and are "
        "not real estimates."
    ),
    _("Swab and on-site tests gain mostly by less loss and delay, for which evidence is weak."),
    _("Larger models find still smaller effects of better tests on incidence."),
    _("A trend is one step in the rate of transmission, so most of its fall comes early."),
    _("A sputum swab never replaces a laboratory's test here, since WHO does not advise that."),
    _("The molecular share is taken to be the same with and without HIV."),
)
WITHOUT_CASE_FINDING = _("No option brings more people to care.")
WITH_CASE_FINDING = _(
    "Screening by symptoms alone had no effect in two large trials, and is not offered. Counts "
    "are a little high beside community screening. Nothing new is funded while testing is cut."
)


def limits_of(options: Options) -> list[str]:
    """Return the limits that this run has beside LIMITS."""
    reach = WITH_CASE_FINDING if options.case_finding else WITHOUT_CASE_FINDING
    return [str(limit) for limit in (*(FROM_TODAY if options.from_today else FROM_SMEAR), reach)]
