"""The comparison of TB diagnostic strategies (Dowdy, Andrews, Dodd and Gilman, 2014)."""

from collections.abc import Sequence

from models_engine.diagnostics.comparison import (
    compare_in_detail,
    fit_epidemic,
    refuse_if_out_of_reach,
)
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.job_size import most_samples, refuse_above
from models_engine.diagnostics.result import Comparison
from models_engine.diagnostics.uncertainty import sample_runs
from models_engine.diagnostics.uncertainty.summary import add_uncertainty
from models_engine.model import Arrays, Model, Parts, Progress

__all__ = ["MODEL", "Comparison", "Request"]


def _finish(request: Request, parts: Sequence[Arrays], progress: Progress) -> Comparison:
    epidemic = fit_epidemic(request)
    progress(0.1)
    result = compare_in_detail(request, epidemic)
    if request.uncertainty:
        add_uncertainty(result, epidemic, parts, progress)
    return result


def _check(request: Request) -> None:
    if request.uncertainty:
        refuse_above(most_samples(request), request.uncertainty.samples, "uncertainty.samples")
    refuse_if_out_of_reach(request)


MODEL = Model(
    name="diagnostics",
    request_type=Request,
    result_type=Comparison,
    finish=_finish,
    parts=Parts(count=sample_runs.part_count, run=sample_runs.run_part),
    check=_check,
)
