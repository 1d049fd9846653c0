"""Saves the oracle's outcomes for 200 samples, which take a minute. Do so if the sampling changes.

Usage: python -m tests.engine.diagnostics.reference.oracle_samples
"""

from pathlib import Path

import numpy as np

from models_engine.diagnostics import Request
from models_engine.diagnostics.model.batch import central_values
from models_engine.diagnostics.uncertainty.sample_runs import sampled_inputs
from models_engine.diagnostics.uncertainty.varied_inputs import varied_inputs
from tests.examples import HIGH
from tests.oracle import KEYS, Oracle

REQUEST = {"setting": HIGH, "uncertainty": {"samples": 200}}
PATH = Path(__file__).with_name("oracle-samples.npz")


def outcomes(samples):
    """Each is shaped (strategy, sample)."""
    request = Request.parse(REQUEST)
    varied, central = varied_inputs(request), central_values(request, request.setting)
    found = []
    for drawn in sampled_inputs(varied, request.uncertainty, samples).T:
        values = {path: x for one, x in zip(varied, drawn, strict=True) for path in one.paths}
        found.append(Oracle(central | values).compare())
    return {
        name: np.float32([[one[key][name] for one in found] for key in KEYS])
        for name in found[0][KEYS[0]]
    }


if __name__ == "__main__":
    np.savez_compressed(PATH, **outcomes(slice(None)))
