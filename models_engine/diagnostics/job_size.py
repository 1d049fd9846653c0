"""How many samples or places fit in the memory that a job may take.

A job peaks as its parts are joined. The sizes here are rounded up from whole jobs, which the
benchmarks measure at these limits.
"""

from math import floor, log10

from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.projection.horizon_figures import outcome_count
from models_engine.diagnostics.uncertainty.varied_inputs import varied_inputs
from models_engine.errors import InputError
from models_engine.text import gettext as _
from models_engine.text import plain_number

MOST_BYTES = 1_000_000_000
# Bytes whatever the number. A part of a list of places also grows with each choice.
_FOR_SAMPLES, _FOR_PLACES, _CHOICE = 280_000_000, 195_000_000, 4_000_000
# Bytes, with all their copies, for one outcome and one input of a sample.
_SAMPLED_OUTCOME, _SAMPLED_INPUT = 16, 10
# The same for one year of a place's series, one of its outcomes (in a list), and its inputs.
_YEARLY_FIGURE, _OUTCOME, _PLACE = 14, 65, 9000


def most_samples(request: Request) -> int:
    outcomes, inputs = len(request.choices) * outcome_count(request), len(varied_inputs(request))
    return _most(_FOR_SAMPLES, outcomes * _SAMPLED_OUTCOME + inputs * _SAMPLED_INPUT)


def most_places(options: Options, series: int) -> int:
    """Return the most places that fit, when each has that many yearly series for every choice."""
    choices = len(options.choices)
    # The comparator's own series are in double precision, and so count as two more.
    yearly, outcomes = (choices + 2) * series * options.years, choices * outcome_count(options)
    each = yearly * _YEARLY_FIGURE + outcomes * _OUTCOME + _PLACE
    return _most(_FOR_PLACES + choices * _CHOICE, each)


def refuse_above(most: int, asked: int, path: str) -> None:
    if asked > most:
        message = _(
            "This would take more than 1 GB of memory. With these strategies and settings, the "
            "most is %(most)s."
        )
        raise InputError({path: message % {"most": plain_number(most, 9)}})


def _most(fixed: int, each: int) -> int:
    """Return how many fit, rounded down to two digits."""
    fit = (MOST_BYTES - fixed) // each
    return int(fit - fit % 10 ** (floor(log10(fit)) - 1))
