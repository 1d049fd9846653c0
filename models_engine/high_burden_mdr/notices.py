"""What a reader must know before quoting the figures."""

from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.text import gettext as _
from models_engine.text import ngettext, plain_number

# Today's incidence may differ from the one entered by this share before it earns a warning.
LARGE_DRIFT = 0.15


def notices_for(result: HighBurdenMdrResult) -> list[str]:
    return [
        *_calibration_notices(result),
        _(
            "The model illustrates; it does not forecast. It was built for countries with about "
            "400 cases per 100,000 a year and has no age or HIV. Today's level of MDR-TB comes "
            "from the model, which takes today's programme to have always been in place. Compare "
            "each lever with no change, not with today."
        ),
        *_long_run_notices(result),
    ]


def _calibration_notices(result: HighBurdenMdrResult) -> list[str]:
    target, today = result.request.incidence, result.today.incidence
    if target is None:
        return [
            _(
                "No incidence was given, so this is an example and not your setting. Its "
                "incidence today is %(today)s per 100,000."
            )
            % {"today": plain_number(today)}
        ]
    years = result.request.parameters.years_with_mdr
    notices = [
        ngettext(
            "The incidence you gave, %(before)s per 100,000, is matched %(count)s year ago, just "
            "before MDR-TB arises. The model's incidence today is %(today)s.",
            "The incidence you gave, %(before)s per 100,000, is matched %(count)s years ago, just "
            "before MDR-TB arises. The model's incidence today is %(today)s.",
            years,
        )
        % {"before": plain_number(target), "today": plain_number(today), "count": years}
    ]
    if abs(today - target) > LARGE_DRIFT * target:
        notices.append(
            _(
                "The model's incidence today is far from the one you gave. Do not use its case "
                "and death rates as figures for your setting."
            )
        )
    return notices


def _long_run_notices(result: HighBurdenMdrResult) -> list[str]:
    notices = [
        _(
            "The very long run shows which strain would win in the end, not the years ahead. "
            "Two of its results differ from the paper's: MDR-TB takes over more easily, and "
            "incidence can pass 400 without reinfection."
        )
    ]
    curves = result.fitness.curves.values()
    if any(curve.threshold is None for curve in curves):
        notices.append(
            _(
                "Under some programmes MDR-TB stays below half of all cases, even if it spreads "
                "as well as other TB."
            )
        )
    if any(None in curve.mdr_share for curve in curves):
        notices.append(_("Where a curve of the very long run has a gap, TB dies out altogether."))
    if result.crossover is None:
        notices.append(
            _("Up to today, transmission has not become the main source of any MDR-TB there is.")
        )
    return notices
