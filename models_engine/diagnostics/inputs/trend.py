"""A country's recent trend in incidence, which stands in where the user gave none."""

from typing import Any

from models_engine.diagnostics.inputs.setting import Setting
from models_engine.inputs import PERCENT, declare
from models_engine.text import gettext_noop as _

TREND_YEARS = 5
STEEPEST_FALL_PERCENT = -6.0


def within_limits(trend_percent: float) -> float:
    """Return the yearly change that is followed: never a rise, and never a very steep fall."""
    return min(max(trend_percent, STEEPEST_FALL_PERCENT), 0.0)


def country_trend_input() -> Any:
    return declare(
        None,
        _("The country's yearly change in incidence"),
        _("Filled in for a file of places. A place with no trend of its own follows it."),
        unit=PERCENT,
        gt=-100,
    )


def with_trend(setting: Setting, trend_percent: float | None) -> Setting:
    """Return the setting with the country's trend, unless it has its own."""
    if trend_percent is None or setting.incidence_change_percent is not None:
        return setting
    return setting.model_copy(update={"incidence_change_percent": within_limits(trend_percent)})
