"""TB among regions linked by short visits (Hickson, Mercer and Lokuge 2012)."""

from functools import partial

from models_engine.cross_border import run, sensitivity
from models_engine.cross_border.calibration import calibrate
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import CrossBorderResult
from models_engine.deadline import try_briefly
from models_engine.model import Model, Parts

MODEL = Model(
    name="cross_border",
    request_type=CrossBorderRequest,
    result_type=CrossBorderResult,
    finish=run.finish,
    parts=Parts(count=sensitivity.part_count, run=sensitivity.run_part),
    check=partial(try_briefly, calibrate),
)
