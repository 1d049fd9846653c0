"""The fitted epidemic that every strategy starts from, and the reason when there is none."""

from dataclasses import dataclass

import numpy as np

from models_engine.analysis.roots import Roots, is_solved
from models_engine.compartments.running import BoundSystem
from models_engine.diagnostics.fitting.calibration import LOWERED, EpidemicFit, calibrate
from models_engine.diagnostics.fitting.programme import fit_programme
from models_engine.diagnostics.fitting.targets import DRIVER_COUNT, HIV
from models_engine.diagnostics.fitting.trends import TRENDS, Trends
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.counts import calibration_system
from models_engine.diagnostics.model.reach import Reach
from models_engine.diagnostics.model.strata import INH, MDR
from models_engine.errors import InputError
from models_engine.model import Array
from models_engine.text import gettext as _
from models_engine.text import plain_number


@dataclass(frozen=True)
class Epidemic:
    batch: Batch
    fit: EpidemicFit
    trends: Trends
    dials: Array  # from today onwards
    programme_fit: Roots | None
    is_sampled: bool  # around one setting

    @classmethod
    def of(cls, batch: Batch, similar: "Epidemic | None" = None) -> "Epidemic":
        """Fit a batch. The search starts from `similar`, the fit of one sample, if it is given."""
        reach = Reach(batch, batch.options.built_in[:1])
        programme_fit = guess = None
        if batch.options.from_today:
            batch, programme_fit = fit_programme(reach, similar.programme_fit if similar else None)
            reach.batch, guess = batch, programme_fit.unknowns[:DRIVER_COUNT]
        baseline = BoundSystem(calibration_system(reach.design), reach.unmixed())
        fit = calibrate(batch, baseline, similar.fit if similar else None, guess)
        trends = Trends(batch, baseline, fit)
        return cls(batch, fit, trends, trends.dials(), programme_fit, similar is not None)

    @property
    def succeeded(self) -> Array:
        return np.isfinite(self.dials.sum(axis=0))

    def refusal(self, sample: int) -> InputError:
        """Return why a sample has no result, by the name of the setting's field."""
        if self.succeeded[sample]:
            message = _(
                "With these parameters the epidemic changes too fast to be computed reliably. "
                "Check the model parameters."
            )
            return InputError({"incidence": message})
        if self.fit.succeeded[sample]:
            return InputError(self._trend_refusal(sample))
        if self.programme_fit and not is_solved(self.programme_fit.residuals)[sample]:
            message = _(
                "The model cannot be fitted to this incidence together with the programme's "
                "figures. Check them, and any model parameters you changed."
            )
            return InputError({"incidence": message})
        return InputError(self._target_refusal(sample))

    def _target_refusal(self, sample: int) -> dict[str, str]:
        misses = np.nan_to_num(self.fit.misses[:, sample])
        worst = int(np.abs(misses).argmax())
        setting = self.batch.setting
        if worst == LOWERED and misses[worst] > 0:
            message = _(
                "The model cannot be calibrated: even with no transmission for 50 years, "
                "reactivation keeps incidence above this. Check the incidence, HIV and "
                "reactivation values."
            )
            return {"incidence": message}
        among_adults = not np.isnan(setting.hiv_percent[sample])
        field = {
            INH: "mdr_percent" if np.isnan(setting.inh_percent[sample]) else "inh_percent",
            MDR: "mdr_percent",
            HIV: "hiv_percent" if among_adults else "hiv_among_tb_percent",
        }.get(worst, "incidence")
        message = _(
            "The model cannot be calibrated: no rate of transmission gives this value "
            "together with the other inputs. Check it, and any model parameters you changed."
        )
        return {field: message}

    def _trend_refusal(self, sample: int) -> dict[str, str]:
        """Return which typed trend is out of reach, trying incidence first, and its range."""
        given = np.flatnonzero(self.trends.given[:, sample]).tolist()
        for trend in given[-1:] if self.trends.is_followed[sample] else given:
            name, (low, high) = TRENDS[trend], self.trends.reach(sample, trend)
            if not low < getattr(self.batch.setting, name)[sample] < high:
                break
        year = {"years": self.batch.options.years}
        if not low < high:
            return {name: _("The model cannot reach this trend by year %(years)d.") % year}
        message = _(
            "The model cannot reach this trend by year %(years)d. It can reach from %(low)s%% to "
            "%(high)s%%."
        )
        low, high = np.ceil(low * 100) / 100, min(np.floor(high * 100) / 100, 100)
        ends = {"low": plain_number(low, 6), "high": plain_number(high, 6)}
        return {name: message % (year | ends)}
