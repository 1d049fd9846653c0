"""Each question shows a made-up country as it was filled in, or refuses it with a reason."""

import pytest

from benchmarks import questions
from flexdx.countries.estimates import estimates_for
from models_engine.high_burden_mdr import calibration
from tests.site.who import load

BURDEN = b"""\
country,iso3,year,e_pop_num,e_inc_100k,e_inc_num
Atlantis,ATL,2024,1000000000,190,1900000
Avalon,AVA,2024,100000000,35,35000
Lemuria,LEM,2024,10000000,660,66000
Leng,LEN,2024,20000000,,
Thule,THU,2024,1000000,100,1000
"""
RESISTANCE = b"""\
iso3,year,e_rr_pct_new,e_inc_rr_num
ATL,2024,3,90000
AVA,2024,35,18000
LEM,2024,1,600
LEN,2024,,
THU,2021,2,30
"""
NOTIFICATIONS = b"""\
iso3,year,c_newinc,unconf_rr_nfqr_tx,conf_rr_nfqr_tx,conf_rr_fqr_tx
ATL,2024,1750000,1000,40000,4000
ATL,2025,1750000,1000,70000,4000
AVA,2024,40000,,19000,
LEM,2024,20000,,,
LEN,2024,90000,,50,
THU,2024,800,,20,
"""


@pytest.fixture(autouse=True)
def _countries(db):
    load(BURDEN, RESISTANCE, NOTIFICATIONS)


@pytest.mark.parametrize("question", questions.READERS)
def test_today_is_what_was_filled_in_and_a_country_without_figures_is_refused(question):
    found = questions.check(question, ["ATL", "AVA", "LEM", "LEN"])
    if question == "cross-border":  # its default parameters reach only about 640
        assert "cannot reach this incidence" in found.refusals.pop("LEM")
    assert (list(found.refusals), found.misses) == (["LEN"], [])
    assert "incidence: " in found.refusals["LEN"]


def test_the_check_finds_a_model_that_is_off(monkeypatch):
    fit = calibration.fit_place
    monkeypatch.setattr(calibration, "fit_place", lambda r, i, share: fit(r, i, 1.1 * share))
    assert questions.check("mdr", ["ATL"]).misses == ["ATL"]


def test_the_share_is_of_all_cases_and_needs_both_counts_of_one_year():
    assert estimates_for("ATL").resistant_percent == 4.74
    assert questions.check("mdr", ["THU"]).refusals["THU"].startswith("mdr_percent: Enter your own")


@pytest.mark.parametrize(
    ("code", "percent"), [("ATL", "50"), ("AVA", "94.7"), ("LEM", ""), ("LEN", ""), ("THU", "")]
)
def test_mdr_coverage_is_of_the_same_years_cases_and_capped_or_else_asked(visitor, code, percent):
    form = visitor.send(visitor.open("/questions/mdr/"), {"country": code, "action": "country"})
    assert form.fields["parameters.programme_today.mdr_detection_percent"] == percent


def test_a_capped_coverage_is_not_credited_to_who_and_its_lever_is_explained(visitor):
    form = visitor.send(visitor.open("/questions/mdr/"), {"country": "AVA", "action": "country"})
    assert form.text.count("The most that the model allows") == 2
    page = visitor.send(form, {"levers.detection_percent": "94"})
    assert page.text.count("94.7 % The most that the model allows") == 2
    answer = page.text.partition("before you rely on this")[0]
    assert "from 94.7% to 94%" in answer
    assert "also means earlier treatment" in answer
