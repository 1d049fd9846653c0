"""Runs the model on samples of its inputs. Every sample is recalibrated."""

from collections.abc import Sequence

import numpy as np

from models_engine.analysis.sampling import latin_hypercube
from models_engine.diagnostics.comparison import fit_epidemic
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.inputs.request import Request, Uncertainty
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.projection.horizon_figures import simulate
from models_engine.diagnostics.uncertainty.varied_inputs import Varied, varied_inputs
from models_engine.model import Array, Arrays, Progress, join_parts

# So few are run with the comparison itself, and not as a long job of parts.
QUICK_SAMPLES = 200
SAMPLES_PER_PART = 1024
# Large enough to make Python's share small, and small enough for a cancelled job to stop soon.
SAMPLES_PER_BATCH = 512
# Samples × strategies × years. With actions there are many, which take smaller batches.
_YEARS_PER_BATCH = 50_000


def part_count(request: Request) -> int:
    samples = request.uncertainty.samples if request.uncertainty else 0
    return -(-samples // SAMPLES_PER_PART) if samples > QUICK_SAMPLES else 0


def sampled_inputs(varied: Sequence[Varied], plan: Uncertainty, samples: slice) -> Array:
    quantiles = latin_hypercube(len(varied), plan.samples, plan.seed)[:, samples]
    return np.array([one.draw(row) for one, row in zip(varied, quantiles, strict=True)])


def run_part(request: Request, index: int, progress: Progress) -> Arrays:
    assert request.uncertainty
    varied = varied_inputs(request)
    samples = slice(index * SAMPLES_PER_PART, (index + 1) * SAMPLES_PER_PART)
    inputs = sampled_inputs(varied, request.uncertainty, samples)
    # Single precision rounds far less than the steps err. It doubles the samples in a vector, and
    # halves what is stored.
    outcomes = simulate_around(fit_epidemic(request), varied, inputs, progress, np.float32)
    return {name: values.astype(np.float32) for name, values in outcomes.items()}


def simulate_around(
    centre: Epidemic,
    varied: Sequence[Varied],
    inputs: Array,
    progress: Progress,
    precision: type = np.float64,
) -> Arrays:
    """Return the outcomes when the varied inputs take each column of values, or NaN on failure."""
    batches, options = [], centre.batch.options
    size = SAMPLES_PER_BATCH
    while options.from_today and size * len(options.choices) * options.years > _YEARS_PER_BATCH:
        size //= 2
    for start in range(0, inputs.shape[1], size):
        progress(start / inputs.shape[1])
        block = inputs[:, start : start + size]
        values = centre.batch.take(np.zeros(block.shape[1], int)).values
        for one, row in zip(varied, block, strict=True):
            values |= one.values(row)
        batch = Batch(options, values)
        batches.append(simulate(Epidemic.of(batch, centre), precision))
    outcomes = join_parts(batches)
    applies = [centre.batch.is_changed_by(choice)[0] for choice in options.choices]
    return outcomes if all(applies) else {name: rows[applies] for name, rows in outcomes.items()}
