"""Are recurrences relapse or reinfection? The two-risk-group model of Gomes and colleagues."""

from models_engine.model import Model
from models_engine.reinfection.analysis import analyse, check_reachable
from models_engine.reinfection.example import EXAMPLE_CREDIT, EXAMPLE_STUDIES
from models_engine.reinfection.request import ReinfectionRequest
from models_engine.reinfection.result import ReinfectionResult

MODEL = Model(
    name="reinfection",
    request_type=ReinfectionRequest,
    result_type=ReinfectionResult,
    finish=lambda request, parts, progress: analyse(request, progress),
    check=check_reachable,
)

__all__ = ["EXAMPLE_CREDIT", "EXAMPLE_STUDIES", "MODEL", "ReinfectionRequest", "ReinfectionResult"]
