"""The yearly figures that a funding request asks for, without the plan and with it."""

import numpy as np

from models_engine.diagnostics.inputs.case_finding import PREVENTIVE_COURSE
from models_engine.model import Array
from models_engine.planning.plan import Plan

# Each indicator's series and, for a percentage, the series that it is a part of.
_SERIES = {
    "notified": ("notifications",),
    "tested": ("tested",),
    "molecular_first_percent": ("tested_molecular_first", "tested"),
    "confirmed_percent": ("confirmed", "notifications"),
    "second_line_starts": ("second_line_starts",),
    "contacts_seen": ("contacts_seen",),
    "preventive_starts": (f"used.{PREVENTIVE_COURSE}",),
    "screened": ("screened",),
}


def indicators(plan: Plan) -> dict[str, Array]:
    """Return each indicator that the run counted, by (without or with the plan, year)."""
    found = {}
    for name, series in _SERIES.items():
        if all(map(plan.areas.counts, series)):
            part, *whole = (np.array(plan.series(one)) for one in series)
            # Counts that are added up can pass their whole by a little.
            found[name] = np.minimum(100 * part / whole[0], 100) if whole else part
    found["notified"] += _extrapulmonary(plan)
    return found


def _extrapulmonary(plan: Plan) -> float:
    """Return today's notifications of TB outside the lungs, which no action changes."""
    areas, figure = plan.areas, plan.areas.result.programme_figure
    share, given = np.nan_to_num(figure("extrapulmonary_percent")) / 100, figure("notifications")
    before, change = areas.yearly("notifications")
    modelled = (before + change[0])[:, 0] / (1 - share)
    return float(np.where(np.isnan(given), modelled, given) * share @ areas.scales)
