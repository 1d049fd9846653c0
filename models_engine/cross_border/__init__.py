"""TB among regions linked by short visits (Hickson, Mercer and Lokuge 2012)."""

from models_engine.cross_border import run, sensitivity
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import CrossBorderResult
from models_engine.model import Model, Parts

__all__ = ["MODEL", "CrossBorderRequest", "CrossBorderResult"]

MODEL = Model(
    name="cross_border",
    request_type=CrossBorderRequest,
    result_type=CrossBorderResult,
    finish=run.finish,
    parts=Parts(count=sensitivity.part_count, run=sensitivity.run_part),
    check=run.check,
)
