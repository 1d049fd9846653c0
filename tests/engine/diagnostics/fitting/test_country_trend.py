import pytest

from models_engine import InputError, run
from models_engine.diagnostics import MODEL, Request
from tests.examples import TODAY

# Reactivation alone keeps this epidemic from falling by 6% a year for twenty years.
STUBBORN = {"incidence": 5, "mdr_percent": 2, "hiv_among_tb_percent": 2}
LONG = {"programme": {"molecular_percent": 50}, "years": 20}


def following(percent, years=range(2020, 2025), **more):
    history = [{"year": 2015, "incidence": 2000}]
    history += [{"year": y, "incidence": 220 * (1 + percent / 100) ** (y - 2024)} for y in years]
    estimates = {"code": "ATL", "name": "Atlantis", "year": 2024, "history": history}
    return TODAY | {"estimates": estimates | more, "follow_trend": True}


def yearly_change(result):
    fall = result.strategies["current"].incidence / result.today.incidence
    return 100 * (fall ** (1 / result.request.years) - 1)


def trend_notices(result):
    return [text for text in result.notices if "lately" in text or "no trend" in text]


@pytest.mark.parametrize(("published", "used"), [(-3.2, -3.2), (-9.5, -6), (2.5, 0)])
def test_the_last_five_years_are_followed_within_limits(published, used):
    result = run(following(published))
    assert yearly_change(result) == pytest.approx(used, abs=0.01)
    said = [f"{published:+}% a year" in text for text in trend_notices(result)]
    assert said == [True] * (published != used)
    assert Request.parse(result.request.model_dump()) == result.request


def test_with_fewer_years_there_is_no_trend():
    result = run(following(-3, years=(2020, 2021, 2023, 2024)))
    assert result.trend is None
    assert len(trend_notices(result)) == 1


def test_a_typed_trend_wins_and_can_be_refused():
    def typed(percent):
        return following(-3) | {"setting": TODAY["setting"] | {"incidence_change_percent": percent}}

    result = run(typed(-1))
    assert yearly_change(result) == pytest.approx(-1, abs=0.01)
    assert "-3% a year. Your own figure, -1%" in trend_notices(result)[0]
    with pytest.raises(InputError, match="incidence_change_percent"):
        run(typed(-60))


def test_without_a_country_the_key_is_refused():
    with pytest.raises(InputError, match="follow_trend"):
        run(TODAY | {"follow_trend": True})


def test_an_examples_notices_do_not_name_who():
    result = run(following(-9, is_example=True, mortality=2))
    assert trend_notices(result)
    assert "WHO" not in " ".join(result.notices)


def test_a_trend_out_of_reach_gives_way_to_the_nearest():
    with pytest.raises(InputError, match="It can reach from") as refusal:
        run(LONG | {"setting": STUBBORN | {"incidence_change_percent": -6}})
    lowest = float(str(refusal.value).split("from ")[1].partition("%")[0])
    result = run(following(-6) | LONG | {"setting": STUBBORN, "uncertainty": {"samples": 10}})
    assert yearly_change(result) == pytest.approx(lowest, abs=0.02)
    assert f"nearest that it can reach: {lowest:.1f}%" in trend_notices(result)[0]
    assert result.uncertainty.failed == 0


def test_a_typed_trend_in_mdr_is_still_met_beside_the_nearest():
    result = run(following(-6) | LONG | {"setting": STUBBORN | {"mdr_percent_at_horizon": 6}})
    current = result.strategies["current"]
    assert 100 * current.mdr_incidence_new / current.incidence_new == pytest.approx(6, rel=1e-2)
    assert -6 < yearly_change(result) < -2


def test_places_take_the_countrys_trend_and_are_never_refused_for_it():
    settings = [TODAY["setting"], STUBBORN, STUBBORN | {"incidence_change_percent": -1}]
    places = [{"setting": setting} for setting in settings]
    result = run({"model": "places", "places": places, "country_trend_percent": -8} | LONG)
    assert [one.setting.incidence_change_percent for one in result.places] == [-6, -6, -1]
    assert "-8% a year" in trend_notices(result)[0]
    assert [found for text, found in result.place_notices.items() if "nearest" in text] == [[1]]
    alone = MODEL.run(result.request.request_for(result.places[1]))
    assert alone.strategies["current"].incidence == pytest.approx(
        result.outcomes["incidence"]["current"][1]
    )
