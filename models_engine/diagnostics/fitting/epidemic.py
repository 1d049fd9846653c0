"""The fitted epidemic that every strategy starts from, and the reason when there is none."""

from dataclasses import dataclass

import numpy as np

from models_engine.diagnostics.fitting.calibration import HIV, LOWERED, Fit, calibrate
from models_engine.diagnostics.fitting.trends import TRENDS, Trends
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.care import Care
from models_engine.diagnostics.model.counts import calibration_system
from models_engine.diagnostics.model.strata import INH, MDR
from models_engine.errors import InputError
from models_engine.model import Array
from models_engine.text import gettext as _
from models_engine.text import plain_number


@dataclass(frozen=True)
class Epidemic:
    batch: Batch
    smear: Care
    fit: Fit
    trends: Trends
    dials: Array  # from today onwards

    @classmethod
    def of(cls, batch: Batch, guess: Array | None = None) -> "Epidemic":
        care = Care.baseline(batch)
        baseline = calibration_system().bind(care, care.shape)
        fit = calibrate(batch, baseline, guess)
        trends = Trends(batch, baseline, fit)
        return cls(batch, care, fit, trends, trends.dials())

    @property
    def succeeded(self) -> Array:
        return np.isfinite(self.dials.sum(axis=0))

    def refusal(self, sample: int) -> InputError:
        """Why this sample has no result, by the name of the setting's field."""
        if self.succeeded[sample]:
            message = _(
                "With these parameters the epidemic changes too fast to be computed reliably. "
                "Check the model parameters."
            )
            return InputError({"incidence": message})
        if self.fit.succeeded[sample]:
            return InputError(self._trend_refusal(sample))
        return InputError(self._target_refusal(sample))

    def _target_refusal(self, sample: int) -> dict[str, str]:
        misses = np.nan_to_num(self.fit.misses[:, sample])
        worst = int(np.abs(misses).argmax())
        setting = self.batch.setting
        if worst == LOWERED and misses[worst] > 0:
            return {
                "incidence": _(
                    "The model cannot be calibrated: even with no transmission for 50 years, "
                    "reactivation keeps incidence above this. Check the incidence, HIV and "
                    "reactivation values."
                )
            }
        among_adults = not np.isnan(setting.hiv_percent[sample])
        field = {
            INH: "mdr_percent" if np.isnan(setting.inh_percent[sample]) else "inh_percent",
            MDR: "mdr_percent",
            HIV: "hiv_percent" if among_adults else "hiv_among_tb_percent",
        }.get(worst, "incidence")
        return {
            field: _(
                "The model cannot be calibrated: no rate of transmission gives this value "
                "together with the other inputs. Check it, and any model parameters you changed."
            )
        }

    def _trend_refusal(self, sample: int) -> dict[str, str]:
        """Blames incidence first: the MDR range means nothing beside an impossible incidence."""
        for trend in np.flatnonzero(self.trends.given[:, sample]).tolist():
            name, (low, high) = TRENDS[trend], self.trends.reach(sample, trend)
            if not low < getattr(self.batch.setting, name)[sample] < high:
                break
        message = _("The model cannot reach this trend by year %(years)d.") % {
            "years": self.batch.options.years
        }
        if low < high:
            message += " " + _("It can reach from %(low)s%% to %(high)s%%.") % {
                "low": plain_number(np.ceil(low * 100) / 100, 6),
                "high": plain_number(min(np.floor(high * 100) / 100, 100), 6),
            }
        return {name: message}
