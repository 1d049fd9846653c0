"""What a reader must know before quoting the figures."""

from models_engine.high_burden_mdr.request import LEVER_LABELS
from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.text import gettext as _
from models_engine.text import plain_number

# Today's incidence may differ from the one entered by this share before it earns a warning.
LARGE_DRIFT = 0.15


def notices_for(result: HighBurdenMdrResult) -> list[str]:
    return [
        *_calibration_notices(result),
        _(
            "The model illustrates; it does not forecast. It was built for countries with about "
            "400 cases per 100,000 a year and has no age or HIV. Today's level of MDR-TB comes "
            "from the model, not from local data. TB is not steady today, so compare each "
            "programme with no change, not with today."
        ),
        *_lever_notices(result),
        *_long_run_notices(result),
    ]


def _calibration_notices(result: HighBurdenMdrResult) -> list[str]:
    target, today = result.request.incidence, result.today.incidence
    figures = {
        "contact_rate": plain_number(result.contact_rate),
        "before": plain_number(result.before_mdr.incidence),
        "today": plain_number(today),
        "years": result.request.parameters.years_with_mdr,
    }
    if target is None:
        return [
            _(
                "No incidence was given, so the model is not fitted to your setting. A contact "
                "rate of %(contact_rate)s gives %(today)s cases per 100,000 a year today."
            )
            % figures
        ]
    notices = [
        _(
            "The incidence you gave, %(before)s per 100,000 a year, is matched %(years)s years "
            "ago, just before MDR-TB arises. The model's incidence today is %(today)s."
        )
        % figures
    ]
    if abs(today - target) > LARGE_DRIFT * target:
        notices.append(
            _(
                "The model's incidence today is far from the one you gave. Do not use its case "
                "and death rates as figures for your setting."
            )
        )
    return notices


def _lever_notices(result: HighBurdenMdrResult) -> list[str]:
    notices = []
    scenarios = result.scenarios
    if scenarios["chosen"].programme == scenarios["no_change"].programme:
        notices.append(_("No lever was changed, so your scenario is the same as no change."))
    examples = [
        _("%(lever)s from %(today)s to %(example)s")
        % {
            "lever": _(label),
            "today": plain_number(getattr(scenarios["no_change"].programme, lever)),
            "example": plain_number(getattr(scenarios[lever].programme, lever)),
        }
        for lever, label in LEVER_LABELS.items()
        if scenarios[lever].is_example
    ]
    if examples:
        notices.append(
            _(
                "Levers you left empty are shown alone at example values, which are no part of "
                "your scenario: %(examples)s."
            )
            % {"examples": "; ".join(examples)}
        )
    return notices


def _long_run_notices(result: HighBurdenMdrResult) -> list[str]:
    notices = [
        _(
            "The fitness and reinfection curves show the state after %(years)s years, not the "
            "years ahead. With the published parameters, the fitness thresholds are lower than "
            "the paper's, and its ceiling of 400 cases per 100,000 without reinfection is "
            "not found."
        )
        % {"years": plain_number(result.request.parameters.long_run_years, 4)}
    ]
    curves = result.fitness.curves.values()
    if any(curve.threshold is None for curve in curves):
        notices.append(
            _(
                "Where no fitness threshold is given, MDR-TB stays below half of all cases at "
                "every fitness tried."
            )
        )
    if any(None in curve.mdr_share for curve in curves):
        notices.append(_("Where a fitness curve has a gap, TB dies out altogether."))
    if result.crossover is None:
        notices.append(
            _("Up to today, transmission has not become the main source of any MDR-TB there is.")
        )
    return notices
