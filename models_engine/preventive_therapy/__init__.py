"""Is preventive therapy worth it here? Sumner and White's comparison of latency structures."""

from models_engine.model import Model
from models_engine.preventive_therapy.analysis import analyse, check_reachable
from models_engine.preventive_therapy.request import PreventiveTherapyRequest
from models_engine.preventive_therapy.result import PreventiveTherapyResult

MODEL = Model(
    name="preventive_therapy",
    request_type=PreventiveTherapyRequest,
    result_type=PreventiveTherapyResult,
    finish=lambda request, parts, progress: analyse(request, progress),
    check=check_reachable,
)
