"""The diagnostics model's citation and limits."""

from django.utils.translation import gettext_lazy as _

CITATION = (
    "Dowdy DW, Andrews JR, Dodd PJ, Gilman RH. A user-friendly, open-source tool to project "
    "impact and cost of diagnostic tests for tuberculosis. eLife 2014;3:e02565."
)

LIMITS = (
    _("These are first-pass comparisons between strategies, not forecasts."),
    _(
        "The model is of adults with TB of the lungs. It has no children, no TB elsewhere in the "
        "body, no migration, no high-risk groups and no explicit HIV treatment."
    ),
    _(
        "It starts from a programme that relies on smear. If yours already uses Xpert widely, the "
        "model's starting point differs from yours."
    ),
    _(
        "Costs are those of diagnosis and treatment at your unit costs, not the programme's whole "
        "budget. The default costs, tests and regimens date from 2014."
    ),
    _(
        "Results depend strongly on how many patients are treated without a positive test, which "
        "is rarely measured."
    ),
)
