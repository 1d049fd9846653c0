"""The box for the yearly change in incidence, which shows the country's trend until it is typed."""

from typing import Any

from django.utils.translation import gettext as _

from flexdx.comparison.form.part import Part
from flexdx.web import formats
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, as_texts
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.trend import TREND_YEARS, within_limits

CHANGE = "setting.incidence_change_percent"
# A place that was opened from a file has its country's trend here, and no estimates.
_OF_A_FILE = "country_trend_percent"


class Trend(Part):
    """A trend left as it was filled in is sent as `follow_trend`, which is never refused."""

    def prepare(self) -> None:
        texts = self.form.texts
        if self.form.has_new_start and (self._is_untouched or not self.text(CHANGE)):
            # The paper's start has no trend unless one is typed.
            texts |= as_texts({"follow_trend": self.form.from_today, _OF_A_FILE: None})
            texts.pop(CHANGE, None)
        if CHANGE not in texts and self._trend is not None:
            texts |= as_texts(_shown(self._trend), CHANGE)

    def omitted(self) -> tuple[str, ...]:
        return "follow_trend", _OF_A_FILE

    def describe(self, tree: Group) -> None:
        tree.hidden |= {name: self.text(name) for name in self.omitted() if self.text(name)}
        trend, who = self._trend, self.form.estimates
        if trend is None or not self._is_untouched:
            return
        field = next(one for one in tree.fields() if one.path == CHANGE)
        field.origin = _("The country's trend")
        if who and who.is_example:
            field.origin = _("Made up")
        elif trend != within_limits(trend):
            field.origin = _("WHO's trend is %(change)s. This is the nearest that FlexDx assumes.")
            field.origin %= {"change": formats.rough_change(trend)}
        elif who:
            last = max(past.year for past in who.history)
            years = f"{formats.year(last - TREND_YEARS + 1)}–{formats.year(last)}"
            field.origin = _("WHO, %(year)s") % {"year": years}

    def read(self, data: dict[str, Any], errors: Errors) -> None:
        if self._trend is not None and not self.text(CHANGE):
            return  # The user cleared the box, and wants no trend.
        data["follow_trend"] = self._follows_estimates
        data[_OF_A_FILE] = self._of_a_file
        if self._is_untouched:
            data["setting"]["incidence_change_percent"] = None

    @property
    def _follows_estimates(self) -> bool:
        return self.text("follow_trend") == "true" and self.form.estimates is not None

    @property
    def _of_a_file(self) -> Any:
        return self.form.value_in(_OF_A_FILE, Request.declarations()[_OF_A_FILE])

    @property
    def _trend(self) -> float | None:
        who = self.form.estimates
        return who.recent_trend() if who and self._follows_estimates else self._of_a_file

    @property
    def _is_untouched(self) -> bool:
        typed = self.form.value_in(CHANGE, Setting.declarations()["incidence_change_percent"])
        return self._trend is not None and typed == _shown(self._trend)


def _shown(trend: float) -> float:
    return round(within_limits(trend), 2)
