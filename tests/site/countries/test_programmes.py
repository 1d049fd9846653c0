"""A country's programme, from made-up files in WHO's layouts."""

from itertools import permutations

import pytest

from flexdx.countries.estimates import estimates_for, with_estimates
from flexdx.countries.models import Country
from flexdx.reading.records import FileError
from models_engine.errors import InputError
from tests.examples import BURDEN, RESISTANCE
from tests.site.who import NOTIFICATIONS, POLICIES, load

pytestmark = pytest.mark.django_db

ATLANTIS = {
    "molecular_percent": 45,
    "notifications": 160,
    "confirmed_percent": 65,
    "extrapulmonary_percent": 15,
    "tested_per_notified": 8,
    "mortality": 40,
}


def atlantis(notifications):
    load(BURDEN, RESISTANCE, notifications.encode())
    return estimates_for("ATL")


def test_the_files_give_the_programme_in_any_order():
    for files in permutations([BURDEN, RESISTANCE, NOTIFICATIONS, POLICIES]):
        load(*files)
        assert estimates_for("ATL").programme_values() == pytest.approx(ATLANTIS)
    country = estimates_for("ATL")
    assert country.resistant_reported == 120
    assert country.treatment_coverage_percent == pytest.approx(100 * 160 / 230)


def test_the_optional_files_can_come_later_and_stay_when_the_others_are_renewed():
    assert "load the notifications file too" in load(BURDEN, RESISTANCE).message
    load(POLICIES)
    assert "with notifications: 3" in load(NOTIFICATIONS).message
    load(BURDEN, RESISTANCE)
    assert estimates_for("ATL").programme_values() == pytest.approx(ATLANTIS)


@pytest.mark.parametrize("files", [[NOTIFICATIONS], [RESISTANCE, NOTIFICATIONS]])
def test_nothing_loads_without_the_burden_file(files):
    with pytest.raises(FileError, match="TB burden file: It is missing"):
        load(*files)


def test_estimates_of_the_first_release_say_what_is_missing_and_take_it():
    stored = {"code": "ATL", "name": "Atlantis", "year": 2024, "population": 5e6, "mortality": 40}
    Country.objects.create(code="ATL", name="Atlantis", estimates=stored)
    with pytest.raises(InputError, match=r"notifications file is not loaded.*flexdx who import"):
        with_estimates({"country": "ATL", "programme": {}})
    load(NOTIFICATIONS, POLICIES)
    assert estimates_for("ATL").programme_values() == pytest.approx(ATLANTIS)


def test_a_missing_molecular_share_takes_an_earlier_year_and_a_zero_is_asked_for(who):
    minor = estimates_for("LEN")
    assert (minor.molecular_percent, minor.year_of("molecular_percent")) == (40, 2023)
    assert (minor.notifications, minor.year_of("notifications")) == (70, 2024)
    with pytest.raises(InputError, match="no figure for this in the last three years"):
        with_estimates({"country": "LEM", "programme": {}})


@pytest.mark.parametrize(
    ("row", "share"),
    [
        ("2024,100,50,30,60,70,,,,", 70),
        ("2024,100,50,30,60,100,,,,", 100),
        ("2024,100,50,30,60,130,,,,", None),
        ("2024,100,50,30,61,,,,40,10", 25),
        ("2024,100,50,30,62,,40,20,,", 75),
        ("2024,100,50,30,62,70,40,,,", None),
        ("2022,100,50,30,60,70,,,,", 70),
        ("2021,100,50,30,60,70,,,,", None),
    ],
)
def test_the_molecular_share_follows_the_countrys_way_of_counting(row, share):
    header = (
        "iso3,year,c_newinc,new_labconf,new_clindx,rdx_data_available,newinc_rdx,"
        "newinc_pulm_labconf_rdx,newinc_pulm_clindx_rdx,rdxsurvey_newinc,rdxsurvey_newinc_rdx"
    )
    assert atlantis(f"{header}\nATL,{row}").molecular_percent == share


def test_the_2026_layout_loads():
    country = atlantis(
        "iso3,year,c_newinc,new_labconf,new_clindx,pulm_labconf_new,pulm_labconf_unk,"
        "pulm_labconf_rec,pulm_clindx_new,pulm_clindx_unk,pulm_clindx_rec,ep_newinc,"
        "rdx_data_available,newinc_pulm_labconf_rdx,newinc_pulm_clindx_rdx\n"
        "ATL,2024,900,400,400,,,,,,,,62,100,100\n"
        "ATL,2025,1000,,,500,20,80,150,,50,200,62,350,50\n"
    )
    expected = {"confirmed_percent": 75, "extrapulmonary_percent": 20, "molecular_percent": 50}
    expected |= {"notifications": 20, "mortality": 40}
    assert country.programme_values() == pytest.approx(expected)
    assert country.year_of("confirmed_percent") == 2025


def test_an_earlier_years_cases_are_set_against_that_years_population():
    country = atlantis("iso3,year,c_newinc\nATL,2023,4900\nATL,2024,")
    assert (country.notifications, country.notifications_year) == (100, 2023)


def test_counts_that_cannot_be_right_are_left_out(who):
    assert estimates_for("LEM").tested_per_notified is None
    country = atlantis("iso3,year,c_newinc,new_labconf\nATL,2024,100,120")
    assert country.programme_values().keys() == {"notifications", "mortality"}


def test_deaths_are_the_sum_of_their_parts_and_have_whos_range():
    header = "country,iso3,year,e_pop_num,e_inc_100k,e_mort_100k,e_mort_100k_lo,e_mort_100k_hi"
    burden = f"{header},e_mort_exc_tbhiv_100k,e_mort_tbhiv_100k\nA,ATL,2024,9,230,40,30,50,31,9.4"
    load(burden.encode(), b"iso3,year,e_rr_pct_new\nATL,2024,2")
    country = estimates_for("ATL")
    assert country.programme_values() == {"mortality": 40.4, "mortality_hiv": 9.4}
    assert country.range_around("mortality", 40.4) == (30, 50)
    assert country.range_around("mortality", 45) is None


def test_a_bad_count_names_its_place_and_changes_nothing(who):
    with pytest.raises(FileError, match="Notifications file, row 3, column c_newinc"):
        load(NOTIFICATIONS.replace(b"8000", b"-8000"))
    assert estimates_for("ATL").notifications == 160
