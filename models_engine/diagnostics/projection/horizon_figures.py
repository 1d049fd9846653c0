"""The figures by which strategies are compared, from their yearly series."""

import numpy as np

from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.projection.trajectories import Projection, project
from models_engine.model import Array, Arrays

RATES = (
    "incidence",
    "incidence_new",
    "mdr_incidence",
    "mdr_incidence_new",
    "hiv_tb_incidence",
    "mortality",
)
EFFECTS = ("cases", "mdr_cases", "deaths", "dalys")


def total_name(options: Options, quantity: str) -> str:
    """Return the outcome that totals an effect, or `cost`: the discounted one if there is one."""
    return f"{'discounted' if options.discount_percent else 'cumulative'}_{quantity}"


def yearly_totals(batch: Batch, projection: Projection, discount_rate: float = 0) -> Arrays:
    totals, dalys = projection.totals, batch.group("dalys")

    def present_years(years: Array) -> Array:
        force = np.log1p(discount_rate)
        return -np.expm1(-force * years) / force if force else years

    yearly = {
        "cases": totals["incidence"],
        "mdr_cases": totals["mdr_incidence"],
        "deaths": totals["mortality"],
        "dalys": totals["mortality_without_hiv"] * present_years(dalys["years_lost_per_death"])
        + totals["mortality_with_hiv"] * present_years(dalys["years_lost_per_death_hiv"])
        + totals["prevalence_without_hiv"] * dalys["disability_weight"]
        + totals["prevalence_with_hiv"] * dalys["disability_weight_hiv"],
        "cost": totals["cost"],
    }
    # The first year counts in full, as a budget's does.
    weights = (1 + discount_rate) ** -np.arange(batch.options.years, dtype=float)[:, None, None]
    return {name: series * weights for name, series in yearly.items()}


def outcomes_of(batch: Batch, projection: Projection) -> Arrays:
    """Return each outcome, shaped (strategy, sample)."""
    # Copies, since a view would keep the whole projection in memory.
    outcomes = {name: projection.rates[name][-1].copy() for name in RATES}
    outcomes["cost_year_1"] = projection.totals["cost"][0].copy()
    outcomes["cost_rate_end"] = projection.rates["cost"][-1].copy()
    discounts = {"cumulative": 0.0}
    if batch.options.discount_percent:
        discounts["discounted"] = batch.options.discount_percent / 100
    for prefix, rate in discounts.items():
        for name, series in yearly_totals(batch, projection, rate).items():
            outcomes[f"{prefix}_{name}"] = series.sum(axis=0)
    return outcomes


def outcome_count(options: Options) -> int:
    """Return how many outcomes `outcomes_of` gives: rates, two costs, and each kind of total."""
    return len(RATES) + 2 + (len(EFFECTS) + 1) * (2 if options.discount_percent else 1)


def simulate(epidemic: Epidemic, precision: type = np.float64) -> Arrays:
    return outcomes_of(epidemic.batch, project(epidemic, precision=precision))


def computed(outcome: Array) -> Array:
    """Say for each sample whether every strategy has a result."""
    return np.isfinite(outcome.sum(axis=0))
