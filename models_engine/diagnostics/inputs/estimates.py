"""The published estimates that can stand in for a request's inputs."""

from typing import Any

from models_engine.diagnostics.inputs.setting import Setting
from models_engine.inputs import REQUIRED, Inputs, declare
from models_engine.text import gettext_noop as _


def _estimate(label: str) -> Any:
    return declare(None, label, ge=0)


class Estimates(Inputs):
    """One country's WHO estimates, copied into a request so that it keeps the values it used."""

    code: str = declare(REQUIRED, _("Country code"), max_length=3)
    name: str = declare(REQUIRED, _("Country"), max_length=120)
    year: int = declare(REQUIRED, _("Year of the estimates"))
    resistance_year: int | None = declare(None, _("Year of the resistance estimates"))
    population: float | None = _estimate(_("Population"))
    incidence: float | None = _estimate(_("TB incidence"))
    incidence_low: float | None = _estimate(_("TB incidence, low"))
    incidence_high: float | None = _estimate(_("TB incidence, high"))
    mdr_percent: float | None = _estimate(_("MDR share of new cases"))
    mdr_percent_low: float | None = _estimate(_("MDR share of new cases, low"))
    mdr_percent_high: float | None = _estimate(_("MDR share of new cases, high"))
    hiv_among_tb_percent: float | None = _estimate(_("HIV among TB patients"))
    hiv_among_tb_percent_low: float | None = _estimate(_("HIV among TB patients, low"))
    hiv_among_tb_percent_high: float | None = _estimate(_("HIV among TB patients, high"))
    mortality: float | None = _estimate(_("TB deaths"))
    mdr_percent_previously_treated: float | None = _estimate(
        _("MDR share of previously treated cases")
    )

    def setting_values(self) -> dict[str, Any]:
        """The inputs that WHO gives. A missing one is left out, so that it gets asked for."""
        names = {"name", "incidence", "mdr_percent", "hiv_among_tb_percent", "population"}
        return self.model_dump(include=names, exclude_none=True)

    def range_around(self, name: str, value: float) -> tuple[float, float] | None:
        """WHO's range for an input, unless the user has replaced WHO's value with another."""
        low, high = getattr(self, f"{name}_low", None), getattr(self, f"{name}_high", None)
        if low is None or high is None or value != getattr(self, name):
            return None
        least, most = Setting.declarations()[name].bounds
        return max(low, least), min(high, most)
