import re

import pytest

from models_engine import InputError, Setting, compare
from models_engine.diagnostics.inputs.setting import PRESETS
from tests.examples import HIGH


def mdr_share(strategy):
    return 100 * strategy.mdr_incidence_new / strategy.incidence_new


def test_emerging_mdr_changes_only_mdr_fitness():
    result = compare(PRESETS["emerging_mdr"])
    assert result.today.mdr_percent == pytest.approx(3.7)
    assert mdr_share(result.strategies["baseline"]) == pytest.approx(10.7, rel=1e-3)
    assert result.trend.transmission_rate == result.calibration.transmission_rate
    assert result.trend.mdr_fitness > result.calibration.mdr_fitness
    assert mdr_share(result.strategies["xpert_smear_positive"]) < 10


@pytest.mark.parametrize("incidence", [12, 250])
@pytest.mark.parametrize(
    ("mdr", "change", "years"), [(8, -4, 5), (3, 3, 10), (None, -2, 20), (None, 0, 1)]
)
def test_baseline_reaches_both_trends(incidence, mdr, change, years):
    trends = {"mdr_percent_at_horizon": mdr, "incidence_change_percent": change}
    result = compare(Setting(**HIGH | trends | {"incidence": incidence}), years=years)
    baseline = result.strategies["baseline"]
    assert baseline.rates["incidence"][0] == pytest.approx(incidence)
    assert baseline.incidence == pytest.approx(incidence * (1 + change / 100) ** years, rel=1e-3)
    if mdr:
        assert mdr_share(baseline) == pytest.approx(mdr, rel=1e-3)


def test_mdr_can_emerge_from_none():
    result = compare(Setting(**HIGH | {"mdr_percent": 0, "mdr_percent_at_horizon": 2}))
    assert mdr_share(result.strategies["baseline"]) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("incidence_change_percent", -60),
        ("mdr_percent_at_horizon", 0),
        ("mdr_percent_at_horizon", 99.9),
    ],
)
def test_an_unreachable_trend_is_refused_with_a_range_that_can_be_reached(name, value):
    with pytest.raises(InputError) as refusal:
        compare(Setting(**HIGH, **{name: value}))
    (message,) = refusal.value.errors[f"setting.{name}"]
    low, high = map(float, re.findall(r"(-?[\d.]+)%", message))
    assert not low <= value <= high
    for end in (low, min(high, 100)):
        assert compare(Setting(**HIGH, **{name: end})).trend
