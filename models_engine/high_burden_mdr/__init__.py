"""Will MDR-TB take over, and which lever helps? Trauer, Denholm and McBryde's two-strain model."""

from functools import partial

from models_engine.deadline import try_briefly
from models_engine.high_burden_mdr.analysis import analyse
from models_engine.high_burden_mdr.calibration import calibrate
from models_engine.high_burden_mdr.request import HighBurdenMdrRequest
from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.model import Model

MODEL = Model(
    name="high_burden_mdr",
    request_type=HighBurdenMdrRequest,
    result_type=HighBurdenMdrResult,
    finish=lambda request, parts, progress: analyse(request, progress),
    check=partial(try_briefly, calibrate),
)
