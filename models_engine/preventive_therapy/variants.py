"""The three structures of latency as one set of rates, and the risks that follow from them."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from models_engine.errors import InputError
from models_engine.model import Array
from models_engine.preventive_therapy.request import (
    Parameters,
    SingleLatency,
    SplitLatency,
    StagedLatency,
)
from models_engine.text import gettext as _
from models_engine.text import gettext_noop

LABELS = {
    "1M": gettext_noop("High-risk stage for all, Menzies estimates"),
    "1R": gettext_noop("High-risk stage for all, Ragonnet estimates"),
    "2M": gettext_noop("High-risk stage for some, Menzies estimates"),
    "2R": gettext_noop("High-risk stage for some, Ragonnet estimates"),
    "3M": gettext_noop("No high-risk stage, Menzies estimates"),
    "3R": gettext_noop("No high-risk stage, Ragonnet estimates"),
    "3M-matched": gettext_noop("No high-risk stage, lifetime risk of 1M"),
    "3R-matched": gettext_noop("No high-risk stage, lifetime risk of 1R"),
}


class Latency(NamedTuple):
    """Courses of infection, side by side: each field holds one value for each variant."""

    slow_progression: Array
    fast_progression: Array
    stabilisation: Array
    # The shares of new infections that enter fast latency and that cause disease at once.
    to_fast: Array
    to_disease: Array

    def take(self, which: Array) -> "Latency":
        return Latency(*(values[which] for values in self))

    @property
    def to_slow(self) -> Array:
        return 1 - self.to_fast - self.to_disease

    def years_in_fast(self, death: float) -> Array:
        """The time that an average infection spends in fast latency."""
        return self.to_fast / (self.fast_progression + self.stabilisation + death)

    def fast_risk(self, death: float) -> Array:
        return self.to_disease + self.fast_progression * self.years_in_fast(death)

    def reaches_slow(self, death: float) -> Array:
        return self.to_slow + self.stabilisation * self.years_in_fast(death)

    def slow_risk(self, death: float) -> Array:
        """The chance of disease for someone who is in slow latency."""
        return self.slow_progression / (self.slow_progression + death)

    def lifetime_risk(self, death: float) -> Array:
        return self.fast_risk(death) + self.reaches_slow(death) * self.slow_risk(death)

    def cumulative_risk(self, death: float, years: Array) -> Array:
        """Shaped (variants, years). Deaths compete, so it tends to the lifetime risk."""
        time = years[:, None]
        fast_exit = self.fast_progression + self.stabilisation + death
        slow_exit = self.slow_progression + death
        still_fast = self.to_fast * np.exp(-fast_exit * time)
        # exprel keeps this finite when the two stages empty at the same rate.
        settled = self.to_fast * self.stabilisation * time * exprel((slow_exit - fast_exit) * time)
        still_slow = (self.to_slow + settled) * np.exp(-slow_exit * time)
        slow_risk = self.slow_risk(death)
        risk_from_fast = (self.fast_progression + self.stabilisation * slow_risk) / fast_exit
        still_to_come = still_fast * risk_from_fast + still_slow * slow_risk
        return np.maximum(self.lifetime_risk(death) - still_to_come, 0).T


def _column(group: StagedLatency | SplitLatency | SingleLatency) -> list[float]:
    slow = group.slow_progression_rate
    if isinstance(group, StagedLatency):
        return [slow, group.fast_progression_rate, group.stabilisation_rate, 1, 0]
    if isinstance(group, SplitLatency):
        return [slow, group.fast_progression_rate, 0, group.high_risk_share, 0]
    return [slow, 0, 0, 0, group.immediate_share]


def _matched_column(parameters: Parameters, name: str) -> list[float]:
    """No fast latency, but the slow progression and lifetime risk of the named variant."""
    staged = Latency(*np.array(_column(getattr(parameters, name))))
    slow_risk = staged.slow_risk(parameters.death_rate)
    immediate = (staged.lifetime_risk(parameters.death_rate) - slow_risk) / (1 - slow_risk)
    if staged.fast_progression <= staged.slow_progression:
        # The matched share of infections that cause TB at once would be negative.
        message = _("Must be more than the slow progression of the same version.")
        raise InputError({f"parameters.{name}.fast_progression_rate": message})
    return [float(staged.slow_progression), 0, 0, 0, float(immediate)]


def eight_variants(parameters: Parameters) -> Latency:
    """In the order of LABELS."""
    published = [group for name, group in parameters if name.startswith("variant_")]
    matched = [_matched_column(parameters, name) for name in ("variant_1m", "variant_1r")]
    return Latency(*np.array([*map(_column, published), *matched]).T)


def staged_variants(parameters: Parameters, durations: Array) -> Latency:
    """Fast latency for all, of each duration, at one lifetime risk.

    Fast progression is negative where slow progression alone exceeds that risk.
    """
    death, risk = parameters.death_rate, parameters.fast_latency.lifetime_risk
    slow = np.full_like(durations, parameters.fast_latency.slow_progression_rate)
    stabilisation = 1 / durations
    fast = (risk * (stabilisation + death) - stabilisation * slow / (slow + death)) / (1 - risk)
    return Latency(slow, fast, stabilisation, np.ones_like(slow), np.zeros_like(slow))
