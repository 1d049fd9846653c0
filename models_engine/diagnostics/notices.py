"""What a reader must know before trusting a result."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from models_engine.diagnostics.fitting.calibration import DECLINING_BELOW
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.fitting.programme import is_access_at_its_limit
from models_engine.diagnostics.fitting.targets import NEGLIGIBLE_PERCENT
from models_engine.diagnostics.inputs.catalogue import STUDIES_DO_NOT_RANK
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.request import ProgrammeRequest, Request
from models_engine.diagnostics.inputs.setting import POPULATION, Setting
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.diagnostics.model.strata import INH, MDR, SUSCEPTIBLE
from models_engine.diagnostics.result import ProgrammeToday, Target, Today
from models_engine.text import gettext as _
from models_engine.text import gettext_noop, joined, plain_number

DOUBTFUL_ADULT_HIV_PERCENT = 30
UNSUITABLE_BELOW = 20
# Fewer resistant cases than this say little about the model.
_ENOUGH_CASES = 100
# Above this, an epidemic that started from DECLINING_BELOW is nearly level.
_VISIBLE_DECLINE_BELOW = 35


def about_setting(setting: Setting, epidemic: Epidemic, sample: int) -> Iterator[str]:
    incidence = epidemic.batch.incidence[sample]
    if epidemic.batch.options.from_today and incidence < UNSUITABLE_BELOW:
        yield unsuitable_setting()
    if (setting.hiv_percent or 0) > DOUBTFUL_ADULT_HIV_PERCENT:
        yield doubtful_hiv(setting.hiv_percent or 0)
    if _VISIBLE_DECLINE_BELOW <= incidence < DECLINING_BELOW:
        has_trend = epidemic.batch.options.from_today and epidemic.trends.given[0, sample]
        if not (has_trend or epidemic.trends.is_followed[sample]):
            yield _(
                "With pulmonary incidence a little under 50, the model takes the epidemic to be "
                "nearly level. If yours is falling, enter its yearly change."
            )
    elif incidence < DECLINING_BELOW:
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


def doubtful_hiv(percent: float) -> str:
    return _(
        "HIV was entered as %(percent)s%% of all adults, which is higher than almost "
        "anywhere. Did you mean the share among TB patients?"
    ) % {"percent": plain_number(percent)}


def unsuitable_setting() -> str:
    return _(
        "Pulmonary incidence is under 20 per 100,000. Where much TB is imported, or culture is "
        "routine, this model is not suitable."
    )


def about_trend(request: Request, nearest_percent: float) -> Iterator[str]:
    """Give the country's own trend wherever it was to be followed and was not used as it is.

    `nearest_percent` is the trend that was used if the one wanted was out of reach, or else NaN.
    """
    trend, is_example = request.country_trend, request.estimates and request.estimates.is_example
    wanted = request.setting.incidence_change_percent
    if trend is None or wanted is None:
        if request.follow_trend and wanted is None:
            yield _("There are not five years of estimates of incidence, so no trend is followed.")
    elif not np.isnan(nearest_percent):
        message = _(
            "The model cannot follow that to year %(years)d, so it uses the nearest that it can "
            "reach: %(used)s%%."
        ) % {"years": request.years, "used": plain_number(nearest_percent, 2)}
        yield _country_trend(trend, is_example) + " " + message
    elif request.follows_country_trend:
        yield from about_limited_trend(trend, is_example)
    else:
        message = _("Your own figure, %(used)s%%, is used in its place.")
        yield _country_trend(trend, is_example) + " " + message % {"used": plain_number(wanted)}


def about_limited_trend(trend: float | None, is_example: object = False) -> Iterator[str]:
    if trend is not None and (used := within_limits(trend)) != trend:
        message = _("FlexDx follows no rise, and no fall beyond 6%%, so it uses %(used)s%%.")
        yield _country_trend(trend, is_example) + " " + message % {"used": plain_number(used)}


def trend_out_of_reach(trend: float) -> str:
    """Return the notice for many places, which has the same words for each of them."""
    message = _("The model cannot follow that here, so it uses the nearest that it can reach.")
    return _country_trend(trend) + " " + message


def _country_trend(trend: float, is_example: object = False) -> str:
    message = (
        _("The example's incidence has lately changed by %(trend)s%% a year.")
        if is_example
        else _("WHO's estimate of incidence has lately changed by %(trend)s%% a year.")
    )
    return message % {"trend": ("+" if trend > 0 else "") + plain_number(trend)}


TARGET_LABELS = {
    "notifications": gettext_noop("Pulmonary notifications per 100,000"),
    "confirmed_percent": gettext_noop("Bacteriologically confirmed (%)"),
    "tested_per_notified": gettext_noop("People tested per notification"),
    "mortality": gettext_noop("Pulmonary TB deaths per 100,000"),
    "mortality_without_hiv": gettext_noop("Pulmonary TB deaths without HIV, per 100,000"),
    "mortality_with_hiv": gettext_noop("Pulmonary TB deaths with HIV, per 100,000"),
    "clinical_with_tb_percent": gettext_noop("Clinical diagnoses that are TB (%)"),
}


def is_worth_a_notice(figure: str, target: Target) -> bool:
    """Say whether a figure was missed. The assumed share may move by half a point unremarked."""
    is_slight = figure == "clinical_with_tb_percent" and abs(target.modelled - target.given) < 0.5
    return not (target.is_met or is_slight)


def about_targets(targets: Mapping[str, Target], access: float = 1.0) -> Iterator[str]:
    """Name each of the programme's figures that the fit did not meet, given its fitted access."""
    for name, target in targets.items():
        if not is_worth_a_notice(name, target):
            continue
        words = {
            "figure": _(TARGET_LABELS[name]),
            "model": plain_number(target.modelled),
            "given": plain_number(target.given),
        }
        if name == "clinical_with_tb_percent":
            message = _(
                "The share of clinical diagnoses that are TB was assumed to be %(given)s%%. To "
                "meet the other figures, the fit changed it to %(model)s%%, which the results use."
            )
        elif not target.given:
            message = _("“%(figure)s” could not be met: the model has %(model)s, not %(given)s.")
        else:
            message = _(
                "“%(figure)s” could not be met: the model has %(model)s, not %(given)s, a "
                "difference of %(percent)s%%."
            )
            words["percent"] = plain_number(100 * abs(target.modelled / target.given - 1), 2)
        yield with_reason(message % words, name, access)


def with_reason(notice: str, figure: str, access: float) -> str:
    """Return a notice about a missed figure, with the reason if the limit on access is to blame."""
    if figure != "notifications" or not is_access_at_its_limit(access):
        return notice
    reason = _("The incidence given leaves no room for people who recover or die undiagnosed.")
    return notice + " " + reason


def about_options(options: Options, set_elsewhere: Collection[str] = ()) -> Iterator[str]:
    if warning := unconverted_costs(options, set_elsewhere):
        yield warning
    if options.custom_tests:
        yield _(_DIFFERENT_STUDIES if options.from_today else STUDIES_DO_NOT_RANK)
    if any(rollout.is_partial for rollout in options.rollouts):
        yield uncovered_patients(options)
    if options.comparator != options.baseline:
        yield other_comparator(options)
    if options.from_today:
        yield from unused_tests(options)
        yield _(
            "These figures are for pulmonary TB only. Starting from today's programme is FlexDx's "
            "own extension of the published model, and has not been peer-reviewed."
        )
    if options.case_finding and options.case_finding.groups():
        yield _(
            "The groups screened are taken to keep their share of TB, though in truth a first "
            "round finds more and later rounds fewer. Much of screening's benefit comes after the "
            "horizon. Household contacts and preventive treatment are not compared."
        )
    if options.case_finding and options.case_finding.less_testing:
        yield _(
            "Less testing only means fewer people tested. Everyone diagnosed is still treated, and "
            "every cost falls with the work, which salaries may not."
        )


_DIFFERENT_STUDIES = gettext_noop(
    "Figures from different studies do not rank tests. Before you compare your own test with a "
    "built-in one, give both figures from the same study, and prices that cover the same things."
)


def unconverted_costs(options: Options, set_elsewhere: Collection[str] = ()) -> str | None:
    """Return a warning if the currency has no exchange rate and some costs are still defaults."""
    if options.is_in_dollars or options.exchange_rate:
        return None
    unchanged = [
        _(cost.label)
        for name, cost in options.costs.declarations().items()
        if name in options.prices() and options.has_default_cost(name) and name not in set_elsewhere
    ]
    message = _(
        "The currency is %(currency)s, but these costs still have their US dollar defaults, "
        "which are not converted: %(costs)s."
    )
    words = {"currency": options.currency, "costs": joined(unchanged, "; ")}
    return message % words if unchanged else None


def unused_tests(options: Options) -> Iterator[str]:
    used = {key for strategy in options.strategies for key in strategy.tests()}
    for test in options.custom_tests:
        if test.key not in used:
            yield _("Your test “%(name)s” is in no strategy, so it changes nothing here.") % {
                "name": test.name
            }


def other_comparator(options: Options) -> str:
    if not options.from_today:
        return smear_calibration()
    return _(
        "The model is fitted to what you do today. Every other option, the one you compare with "
        "too, is taken to begin now."
    )


def uncovered_patients(options: Options) -> str:
    return _("Patients whom another strategy does not reach get %(name)s.") % {
        "name": options.option_names()[options.package_of(options.comparator).option]
    }


def smear_calibration() -> str:
    return _(
        "The epidemic is still calibrated under smear: every strategy, the comparator too, "
        "starts today from there."
    )


def about_estimates(request: Request, today: Today) -> Iterator[str]:
    """Yield notices on WHO's figures, and on any unfitted one that the model misses twofold."""
    if request.estimates is None or request.estimates.is_example:
        return
    if request.from_today:
        yield _("WHO's figures cover all ages, while the model treats everyone as an adult.")
    else:
        yield _(
            "WHO's incidence covers all ages and all forms of TB, while the model is of adult "
            "pulmonary TB."
        )
    yield from (failed_check(*one) for one in failed_checks(request, today))


def failed_checks(request: Request, today: Today) -> Iterator[tuple[str, float, float]]:
    """Yield each unfitted figure that differs twofold from WHO's, with both values."""
    if (estimates := request.estimates) is None or estimates.is_example:
        return
    mortality, second_line = estimates.mortality, None
    if isinstance(request, ProgrammeRequest) and isinstance(today, ProgrammeToday):
        is_fitted = request.programme.mortality is not None
        share = request.programme.pulmonary_share
        mortality = None if is_fitted or mortality is None else mortality * share
        second_line = today.second_line_starts * (estimates.population or 0) / POPULATION
    reported = estimates.resistant_reported or 0
    for figure, modelled, published in (
        ("mortality", today.mortality, mortality),
        ("mdr", today.mdr_percent_previously_treated, estimates.mdr_percent_previously_treated),
        ("second_line", second_line, reported if reported >= _ENOUGH_CASES else None),
    ):
        if modelled is None or published is None:
            continue
        if max(modelled, published) > 2 * min(modelled, published):
            yield figure, modelled, published


def failed_check(figure: str, modelled: float, published: float) -> str:
    message = {
        "mortality": _(
            "The model's TB mortality (%(model)s per 100,000) and WHO's (%(who)s) differ more "
            "than twofold. Treat deaths and DALYs averted with caution."
        ),
        "mdr": _(
            "The model's MDR share of previously treated cases (%(model)s%%) and WHO's "
            "(%(who)s%%) differ more than twofold. Treat MDR results with caution."
        ),
        "second_line": _(
            "The model's second-line starts (%(model)s a year) and the resistant cases "
            "reported to WHO (%(who)s) differ more than twofold. Treat MDR results and costs "
            "with caution."
        ),
    }[figure]
    return message % {"model": plain_number(modelled, 2), "who": plain_number(published)}
