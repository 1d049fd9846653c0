"""A run can only be stopped, or moved to the long queue, when it reports its progress."""

import pytest

from models_engine.registry import model_named

STUDIES = [{"incidence": 10**n, "proportion": 0.2 * n} for n in range(4)]


@pytest.mark.parametrize(
    ("request_", "search"),
    [
        ({"model": "high_burden_mdr", "incidence": 425}, "incidence_at"),
        ({"model": "preventive_therapy"}, "rates_of_change"),
        ({"model": "reinfection", "studies": STUDIES}, "residuals"),
    ],
)
def test_a_run_can_be_stopped_from_inside_its_solver(request_, search):
    model, reports = model_named(request_["model"]), []

    def stop_at_the_fifth_report(share_done):
        reports.append(share_done)
        if len(reports) == 5:
            raise TimeoutError

    with pytest.raises(TimeoutError) as stopped:
        model.finish(model.request_type.parse(request_), [], stop_at_the_fifth_report)
    assert search in [frame.name for frame in stopped.traceback]
