"""Decides what a reader must know before trusting a result."""

from collections.abc import Iterator, Mapping

import numpy as np

from models_engine.diagnostics.fitting.calibration import DECLINING_BELOW
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.fitting.programme import is_access_at_its_limit
from models_engine.diagnostics.fitting.targets import NEGLIGIBLE_PERCENT
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import POPULATION, Setting
from models_engine.diagnostics.inputs.trend import within_limits
from models_engine.diagnostics.model.strata import INH, MDR, SUSCEPTIBLE
from models_engine.diagnostics.notice_texts import TARGET_LABELS
from models_engine.diagnostics.result import ProgrammeToday, Target, Today
from models_engine.text import gettext, joined, notice, plain_number

DOUBTFUL_ADULT_HIV_PERCENT = 30
UNSUITABLE_BELOW = 20
# The one fitted figure that is an assumption, and not the programme's.
ASSUMED_FIGURE = "clinical_with_tb_percent"
# Fewer resistant cases than this say little about the model.
_ENOUGH_CASES = 100
# Above this, an epidemic that started from DECLINING_BELOW is nearly level.
_VISIBLE_DECLINE_BELOW = 35


def about_setting(setting: Setting, epidemic: Epidemic, sample: int) -> Iterator[str]:
    incidence, from_today = epidemic.batch.incidence[sample], epidemic.batch.options.from_today
    if from_today and incidence < UNSUITABLE_BELOW:
        yield notice("unsuitable_setting")
    if (hiv := setting.hiv_percent or 0) > DOUBTFUL_ADULT_HIV_PERCENT:
        yield notice("doubtful_hiv", percent=plain_number(hiv))
    if _VISIBLE_DECLINE_BELOW <= incidence < DECLINING_BELOW:
        has_trend = from_today and epidemic.trends.given[0, sample]
        if not (has_trend or epidemic.trends.is_followed[sample]):
            yield notice("nearly_level")
    elif incidence < DECLINING_BELOW:
        yield notice("declining")
    if setting.mdr_percent < NEGLIGIBLE_PERCENT:
        yield notice("mdr_does_not_spread")
    if epidemic.fit.inh_capped[sample]:
        yield notice("inh_capped")
    dials = epidemic.dials[:, sample]
    if np.max(dials[[INH, MDR]]) > dials[SUSCEPTIBLE]:
        yield notice("resistance_spreads_faster")


def about_trend(request: Request, nearest_percent: float) -> Iterator[str]:
    """Give the country's own trend wherever it was to be followed and was not used as it is.

    `nearest_percent` is the trend that was used if the one wanted was out of reach, or else NaN.
    """
    trend, is_example = request.country_trend, request.estimates and request.estimates.is_example
    wanted = request.setting.incidence_change_percent
    if trend is None or wanted is None:
        if request.follow_trend and wanted is None:
            yield notice("no_trend")
    elif not np.isnan(nearest_percent):
        used = plain_number(nearest_percent, 2)
        yield after_trend(
            trend, notice("nearest_trend", years=request.years, used=used), is_example
        )
    elif request.follows_country_trend:
        yield from about_limited_trend(trend, is_example)
    else:
        yield after_trend(trend, notice("own_trend", used=plain_number(wanted)), is_example)


def about_limited_trend(trend: float | None, is_example: object = False) -> Iterator[str]:
    if trend is not None and (used := within_limits(trend)) != trend:
        yield after_trend(trend, notice("limited_trend", used=plain_number(used)), is_example)


def after_trend(trend: float, text: str, is_example: object = False) -> str:
    """Return a notice with the country's own trend stated before it."""
    signed = ("+" if trend > 0 else "") + plain_number(trend)
    stated = notice("example_trend" if is_example else "country_trend", trend=signed)
    return joined([stated, text], " ")


def about_targets(
    targets: Mapping[str, Target], access: float, *, with_figures: bool = True
) -> Iterator[str]:
    """Name each of the programme's figures that the fit did not meet, given its fitted access.

    Without their figures, the notices of many places are alike, and can be listed once.
    """
    for name, target in targets.items():
        # The assumed share may move by half a point unremarked.
        if target.is_met or (name == ASSUMED_FIGURE and abs(target.modelled - target.given) < 0.5):
            continue
        figures = {"model": plain_number(target.modelled), "given": plain_number(target.given)}
        if name == ASSUMED_FIGURE:
            changed = notice("clinical_share_changed", **figures)
            yield changed if with_figures else notice("clinical_share_changed_here")
            continue
        label = gettext(TARGET_LABELS[name])
        if not with_figures:
            missed = notice("missed_here", figure=label)
        elif target.given:
            percent = plain_number(100 * abs(target.modelled / target.given - 1), 2)
            missed = notice("missed", figure=label, percent=percent, **figures)
        else:
            missed = notice("missed_zero", figure=label, **figures)
        has_reason = name == "notifications" and is_access_at_its_limit(access)
        yield joined([missed, notice("access_at_its_limit")], " ") if has_reason else missed


def about_options(options: Options) -> Iterator[str]:
    if warning := unconverted_costs(options):
        yield warning
    if options.custom_tests:
        yield notice("different_studies" if options.from_today else "older_xpert")
    if any(rollout.is_partial for rollout in options.rollouts):
        name = options.option_names()[options.comparator]
        yield notice("uncovered_patients", name=name)
    if options.comparator != options.baseline:
        yield other_comparator(options)
    if options.from_today:
        yield from unused_tests(options)
        yield notice("own_extension")
    if options.case_finding and options.case_finding.groups():
        yield notice("screened_groups")
    if any(action.ages_protected for action in options.actions):
        yield notice("contacts")
    if options.case_finding and options.case_finding.less_testing:
        yield notice("less_testing")


def unconverted_costs(options: Options) -> str | None:
    """Return a warning if the currency has no exchange rate and some costs are still defaults."""
    unchanged = options.unconverted_costs()
    return unchanged and notice("unconverted_costs", currency=options.currency, costs=unchanged)


def unused_tests(options: Options) -> Iterator[str]:
    own = options.strategies[len(options.built_in) :]
    for test in options.custom_tests:
        if not any(test.key in strategy.tests() for strategy in own):
            yield notice("unused_test", name=test.name)


def other_comparator(options: Options) -> str:
    return notice("fitted_to_today" if options.from_today else "fitted_to_smear")


def about_estimates(request: Request, today: Today) -> Iterator[str]:
    """Yield notices on WHO's figures, and on any unfitted one that the model misses twofold."""
    if request.estimates and not request.estimates.is_example:
        yield notice("all_ages" if request.from_today else "all_ages_and_forms")
        yield from failed_checks(request, today)


def unfitted_figures(request: Request, today: Today) -> dict[str, tuple[float, float]]:
    """Return WHO's value and the model's, for each of WHO's figures that was not fitted to."""
    who, programme, found = request.estimates, getattr(request, "programme", None), {}
    if who is None or who.is_example:
        return {}
    if who.mortality is not None and (programme is None or programme.mortality is None):
        share = programme.pulmonary_share if programme else 1
        found["mortality"] = who.mortality * share, today.mortality
    if who.mdr_percent_previously_treated is not None:
        found["mdr"] = who.mdr_percent_previously_treated, today.mdr_percent_previously_treated
    if isinstance(today, ProgrammeToday) and who.resistant_reported is not None and who.population:
        starts = today.second_line_starts * who.population / POPULATION
        found["second_line"] = who.resistant_reported, starts
    return found


def failed_checks(request: Request, today: Today) -> Iterator[str]:
    """Yield a notice for each unfitted figure that differs twofold from WHO's."""
    for name, (who, model) in unfitted_figures(request, today).items():
        is_telling = name != "second_line" or who >= _ENOUGH_CASES
        if is_telling and max(model, who) > 2 * min(model, who):
            yield notice(f"{name}_differs", model=plain_number(model, 2), who=plain_number(who))
