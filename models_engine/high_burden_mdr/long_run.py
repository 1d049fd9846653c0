"""Where the epidemic ends up: which strain wins, and how much reinfection adds."""

from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from models_engine.high_burden_mdr.calibration import first_state, without_mdr
from models_engine.high_burden_mdr.equations import Rates
from models_engine.high_burden_mdr.measures import after
from models_engine.high_burden_mdr.request import HighBurdenMdrRequest, Parameters, Programme
from models_engine.high_burden_mdr.result import FitnessCurve, FitnessCurves, ReinfectionCurves
from models_engine.model import Array, Progress
from models_engine.text import gettext as _
from models_engine.text import gettext_noop

FITNESSES = [step / 40 for step in range(41)]
CONTACT_RATES = [*range(2, 40, 2), *range(40, 101, 5)]
CURVE_LABELS = {
    "no_mdr_treatment": gettext_noop("No MDR treatment"),
    "half_mdr_treatment": gettext_noop("MDR-TB detected half as fast as other TB"),
    "full_mdr_treatment": gettext_noop("MDR-TB detected as fast as other TB"),
    "no_change": gettext_noop("No change"),
    "chosen": gettext_noop("Your changes together"),
}


def fitness_curves(
    request: HighBurdenMdrRequest, rates: Rates, today: Array, progress: Progress
) -> FitnessCurves:
    present = request.parameters.programme_today

    def treating_mdr(share: float) -> Programme:
        return present.model_copy(update={"mdr_detection_rate": share * present.detection_rate})

    programmes = {
        "no_mdr_treatment": treating_mdr(0),
        "half_mdr_treatment": treating_mdr(0.5),
        "full_mdr_treatment": treating_mdr(1),
        "no_change": present,
        "chosen": request.chosen_programme,
    }
    fitnesses = sorted({*FITNESSES, rates.mdr_fitness})
    curves: dict[str, FitnessCurve] = {}

    @cache
    def mdr_share(fitness: float, programme: Programme) -> float | None:
        progress(len(curves) / len(programmes))
        changed = rates._replace(mdr_fitness=float(fitness), **dict(programme))
        start = today if request.is_real_place else first_state(request.parameters, changed)
        return after(start, changed, request.parameters.long_run_years).mdr_share

    def majority(fitness: float, programme: Programme) -> float:
        # Where all TB dies out, MDR-TB has not taken over.
        return (mdr_share(fitness, programme) or 0) - 0.5

    def threshold(programme: Programme) -> float | None:
        if majority(fitnesses[0], programme) >= 0:
            return fitnesses[0]
        for below, above in pairwise(fitnesses):
            if majority(above, programme) >= 0:
                return float(brentq(majority, below, above, args=(programme,), xtol=1e-6))
        return None

    for key, programme in programmes.items():
        curves[key] = FitnessCurve(
            label=_(CURVE_LABELS[key]),
            programme=programme,
            mdr_share=[mdr_share(fitness, programme) for fitness in fitnesses],
            threshold=threshold(programme),
            mdr_share_at_own_fitness=mdr_share(rates.mdr_fitness, programme),
        )
    return FitnessCurves(fitness=fitnesses, curves=curves)


def reinfection_curves(
    parameters: Parameters, rates: Rates, progress: Progress
) -> ReinfectionCurves:
    contact_rates = np.union1d(CONTACT_RATES, [rates.contact_rate]).tolist()
    start = first_state(parameters, rates)
    incidence: dict[bool, list[float]] = {True: [], False: []}
    for done, contact_rate in enumerate(contact_rates):
        for allowed, curve in incidence.items():
            progress(done / len(contact_rates))
            changed = rates._replace(contact_rate=contact_rate, latent_reinfection=allowed)
            curve.append(after(start, without_mdr(changed), parameters.long_run_years).incidence)
    return ReinfectionCurves(
        contact_rate=contact_rates,
        with_reinfection=incidence[True],
        without_reinfection=incidence[False],
    )
