"""What a reader must know before trusting a result."""

from collections.abc import Collection, Iterator

import numpy as np

from models_engine.diagnostics.fitting.calibration import DECLINING_BELOW, NEGLIGIBLE_PERCENT
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.catalogue import STUDIES_DO_NOT_RANK
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.request import Options, Request
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.strategies import BASELINE
from models_engine.diagnostics.model.strata import INH, MDR, SUSCEPTIBLE
from models_engine.diagnostics.result import Today
from models_engine.text import gettext as _
from models_engine.text import plain_number

DOUBTFUL_ADULT_HIV_PERCENT = 30
US_DOLLARS = ("US$", "USD", "$")


def about_setting(setting: Setting, epidemic: Epidemic, sample: int) -> Iterator[str]:
    if (setting.hiv_percent or 0) > DOUBTFUL_ADULT_HIV_PERCENT:
        yield _(
            "HIV was entered as %(percent)s%% of all adults, which is higher than almost "
            "anywhere. Did you mean the share among TB patients?"
        ) % {"percent": plain_number(setting.hiv_percent or 0)}
    if setting.incidence < DECLINING_BELOW:
        yield _(
            "With incidence under 50, the model treats the epidemic as one that has been "
            "declining for 50 years. Strategies are compared at the same moment, so that decline "
            "is not counted as their effect."
        )
    if setting.mdr_percent < NEGLIGIBLE_PERCENT:
        yield _("MDR-TB is taken not to spread here; it still arises during treatment.")
    if epidemic.fit.inh_capped[sample]:
        yield _(
            "At this MDR share the model's usual rule gives too much isoniazid (INH) resistance, "
            "so the INH share of new cases was capped. Enter your own if you know it."
        )
    dials = epidemic.dials[:, sample]
    if np.max(dials[[INH, MDR]]) > dials[SUSCEPTIBLE]:
        yield _(
            "To match these inputs, drug-resistant TB has to spread more easily than "
            "drug-susceptible TB."
        )


def about_options(options: Options, set_elsewhere: Collection[str] = ()) -> Iterator[str]:
    unchanged = [
        _(cost.label)
        for name, cost in Costs.declarations().items()
        if getattr(options.costs, name) == cost.default and name not in set_elsewhere
    ]
    if unchanged and options.currency.upper().replace(" ", "") not in US_DOLLARS:
        yield _(
            "The currency is %(currency)s, but these costs still have their US dollar defaults, "
            "which are not converted: %(costs)s."
        ) % {"currency": options.currency, "costs": "; ".join(unchanged)}
    if options.custom_tests:
        yield _(STUDIES_DO_NOT_RANK)
    if any(rollout.is_partial for rollout in options.rollouts):
        yield uncovered_patients(options)
    if options.comparator != BASELINE:
        yield smear_calibration()


def uncovered_patients(options: Options) -> str:
    return _("Patients whom another strategy does not reach get %(name)s.") % {
        "name": options.strategy_names()[options.comparator]
    }


def smear_calibration() -> str:
    return _(
        "The epidemic is still calibrated under smear: every strategy, the comparator too, "
        "starts today from there."
    )


def about_estimates(request: Request, today: Today) -> Iterator[str]:
    estimates = request.estimates
    if estimates is None:
        return
    yield _(
        "WHO's incidence covers all ages and all forms of TB, while the model is of adult "
        "pulmonary TB."
    )
    for modelled, published, message in (
        (
            today.mortality,
            estimates.mortality,
            _(
                "The model's TB mortality (%(model)s per 100,000) and WHO's (%(who)s) differ more "
                "than twofold. Treat deaths and DALYs averted with caution."
            ),
        ),
        (
            today.mdr_percent_previously_treated,
            estimates.mdr_percent_previously_treated,
            _(
                "The model's MDR share of previously treated cases (%(model)s%%) and WHO's "
                "(%(who)s%%) differ more than twofold. Treat MDR results with caution."
            ),
        ),
    ):
        if published is not None and max(modelled, published) > 2 * min(modelled, published):
            yield message % {"model": plain_number(modelled, 2), "who": plain_number(published)}
