"""The wording of the comparison's notices, by code."""

from models_engine.diagnostics.inputs.catalogue import STUDIES_DO_NOT_RANK
from models_engine.text import NOTICES
from models_engine.text import gettext_noop as _

TARGET_LABELS = {
    "notifications": _("Pulmonary notifications per 100,000"),
    "confirmed_percent": _("Bacteriologically confirmed (%)"),
    "tested_per_notified": _("People tested per notification"),
    "mortality": _("Pulmonary TB deaths per 100,000"),
    "mortality_without_hiv": _("Pulmonary TB deaths without HIV, per 100,000"),
    "mortality_with_hiv": _("Pulmonary TB deaths with HIV, per 100,000"),
    "clinical_with_tb_percent": _("Clinical diagnoses that are TB (%)"),
}

NOTICES |= {
    "unsuitable_setting": _(
        "Pulmonary incidence is under 20 per 100,000. Where much TB is imported, or culture is "
        "routine, this model is not suitable."
    ),
    "doubtful_hiv": _(
        "HIV was entered as %(percent)s%% of all adults, which is higher than almost "
        "anywhere. Did you mean the share among TB patients?"
    ),
    "nearly_level": _(
        "With pulmonary incidence a little under 50, the model takes the epidemic to be "
        "nearly level. If yours is falling, enter its yearly change."
    ),
    "declining": _(
        "With incidence under 50, the model treats the epidemic as one that has been "
        "declining for 50 years. Strategies are compared at the same moment, so that decline "
        "is not counted as their effect."
    ),
    "mdr_does_not_spread": _(
        "MDR-TB is taken not to spread here; it still arises during treatment."
    ),
    "inh_capped": _(
        "At this MDR share the model's usual rule gives too much isoniazid (INH) resistance, "
        "so the INH share of new cases was capped. Enter your own if you know it."
    ),
    "resistance_spreads_faster": _(
        "To match these inputs, drug-resistant TB has to spread more easily than "
        "drug-susceptible TB."
    ),
    "no_trend": _("There are not five years of estimates of incidence, so no trend is followed."),
    "country_trend": _("WHO's estimate of incidence has lately changed by %(trend)s%% a year."),
    "example_trend": _("The example's incidence has lately changed by %(trend)s%% a year."),
    "nearest_trend": _(
        "The model cannot follow that to year %(years)d, so it uses the nearest that it can "
        "reach: %(used)s%%."
    ),
    "nearest_trend_here": _(
        "The model cannot follow that here, so it uses the nearest that it can reach."
    ),
    "own_trend": _("Your own figure, %(used)s%%, is used in its place."),
    "limited_trend": _("FlexDx follows no rise, and no fall beyond 6%%, so it uses %(used)s%%."),
    "clinical_share_changed": _(
        "The share of clinical diagnoses that are TB was assumed to be %(given)s%%. To "
        "meet the other figures, the fit changed it to %(model)s%%, which the results use."
    ),
    "clinical_share_changed_here": _(
        "To fit the other figures, the share of clinical diagnoses that are TB differs from "
        "the one assumed."
    ),
    "missed_zero": _("“%(figure)s” could not be met: the model has %(model)s, not %(given)s."),
    "missed": _(
        "“%(figure)s” could not be met: the model has %(model)s, not %(given)s, a "
        "difference of %(percent)s%%."
    ),
    "missed_here": _("“%(figure)s” could not be met."),
    "access_at_its_limit": _(
        "The incidence given leaves no room for people who recover or die undiagnosed."
    ),
    "unconverted_costs": _(
        "The currency is %(currency)s, but these costs still have their US dollar defaults, "
        "which are not converted: %(costs)s."
    ),
    "older_xpert": STUDIES_DO_NOT_RANK,
    "different_studies": _(
        "Figures from different studies do not rank tests. Before you compare your own test with a "
        "built-in one, give both figures from the same study, and prices that cover the same "
        "things."
    ),
    "uncovered_patients": _("Patients whom another strategy does not reach get %(name)s."),
    "fitted_to_today": _(
        "The model is fitted to what you do today. Every other option, the one you compare with "
        "too, is taken to begin now."
    ),
    "fitted_to_smear": _(
        "The epidemic is still calibrated under smear: every strategy, the comparator too, "
        "starts today from there."
    ),
    "unused_test": _("Your test “%(name)s” is in no strategy, so it changes nothing here."),
    "own_extension": _(
        "These figures are for pulmonary TB only. Starting from today's programme is FlexDx's "
        "own extension of the published model, and has not been peer-reviewed."
    ),
    "screened_groups": _(
        "The groups screened are taken to keep their share of TB, though in truth a first "
        "round finds more and later rounds fewer. Much of screening's benefit comes after the "
        "horizon."
    ),
    "contacts": _(
        "The gain from household contacts counts no onward transmission, and a child's death "
        "counts for the same years as an adult's."
    ),
    "less_testing": _(
        "Less testing only means fewer people tested. Everyone diagnosed is still treated, and "
        "every cost falls with the work, which salaries may not."
    ),
    "all_ages": _("WHO's figures cover all ages, while the model treats everyone as an adult."),
    "all_ages_and_forms": _(
        "WHO's incidence covers all ages and all forms of TB, while the model is of adult "
        "pulmonary TB."
    ),
    "mortality_differs": _(
        "The model's TB mortality (%(model)s per 100,000) and WHO's (%(who)s) differ more "
        "than twofold. Treat deaths and DALYs averted with caution."
    ),
    "mdr_differs": _(
        "The model's MDR share of previously treated cases (%(model)s%%) and WHO's "
        "(%(who)s%%) differ more than twofold. Treat MDR results with caution."
    ),
    "second_line_differs": _(
        "The model's second-line starts (%(model)s a year) and the resistant cases "
        "reported to WHO (%(who)s) differ more than twofold. Treat MDR results and costs "
        "with caution."
    ),
    "failed_samples": _(
        "%(failed)s of %(all)s model runs could not be calibrated. The ranges come from "
        "the rest, so they may be too narrow."
    ),
}
