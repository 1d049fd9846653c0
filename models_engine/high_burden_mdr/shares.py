"""The levers as a programme reports them: as shares of patients, where the model has rates."""

from models_engine.high_burden_mdr.request import Parameters


def lever_percent(lever: str, value: float, parameters: Parameters) -> float:
    """The share of patients whose stage ends through this lever, and not in another way."""
    if lever == "bcg_coverage_percent":
        return value
    return 100 * value / (value + _other_exits(lever, parameters))


def lever_rate(lever: str, percent: float, parameters: Parameters) -> float:
    return _other_exits(lever, parameters) * percent / (100 - percent)


def _other_exits(lever: str, parameters: Parameters) -> float:
    if lever == "treatment_loss_rate":
        return parameters.completion_rate + parameters.treated_death_rate
    return parameters.self_cure_rate + parameters.untreated_death_rate
