"""The countries and all their figures are made up."""

import pytest

from flexdx.countries.who_files import burden_estimates, read_files
from flexdx.reading.records import FileError
from models_engine.diagnostics.inputs.estimates import Estimates
from tests.site.who import named

BURDEN = """\
"country","iso2","iso3","year","e_pop_num","e_inc_100k","e_inc_100k_lo","e_inc_100k_hi",\
"e_tbhiv_prct","e_tbhiv_prct_lo","e_tbhiv_prct_hi","e_mort_100k","c_cdr"
"Côte Fictive","NA","XAA",2024,2100000,175,66,320,12,9,15,5.5,140
"Old Name","NA","XAA",2023,2000000,148,46,310,11,,,6,24
"Former Land","XF","XFF",2005,50000,30,20,40,1,,,2,
"Nowhere, Republic of","XN","XNN",2024,84000,0,0,0,,,,0.25,
"""
RESISTANCE = """\
country,iso3,year,source_new,e_rr_pct_new,e_rr_pct_new_lo,e_rr_pct_new_hi,e_rr_pct_ret
Côte Fictive,XAA,2022,Model,8.7,3.6,18,28
Côte Fictive,XAA,2023,Model,7.3,3.3,14,24
"Nowhere, Republic of",XNN,2023,,,,,
"""


def estimates(burden=BURDEN, resistance=RESISTANCE):
    found = burden_estimates(read_files(named(burden.encode(), resistance.encode())))
    return [Estimates.parse(country) for country in found]


def test_takes_each_countrys_latest_year_in_each_file():
    assert estimates()[0].model_dump(exclude_none=True, exclude={"history"}) == {
        "code": "XAA",
        "name": "Côte Fictive",
        "year": 2024,
        "resistance_year": 2023,
        "population": 2100000,
        "incidence": 175,
        "incidence_low": 66,
        "incidence_high": 320,
        "mdr_percent": 7.3,
        "mdr_percent_low": 3.3,
        "mdr_percent_high": 14,
        "hiv_among_tb_percent": 12,
        "hiv_among_tb_percent_low": 9,
        "hiv_among_tb_percent_high": 15,
        "mortality": 5.5,
        "mdr_percent_previously_treated": 24,
        "is_among_tested": False,
        "is_example": False,
    }


def test_keeps_former_countries_and_tells_missing_from_zero():
    _current, former, nowhere = estimates()
    assert (former.year, former.resistance_year, former.mdr_percent) == (2005, None, None)
    assert (nowhere.incidence, nowhere.hiv_among_tb_percent) == (0, None)


def test_keeps_the_years_since_2015_in_order():
    current, former, _nowhere = estimates()
    past = [(y.year, y.incidence, y.incidence_low, y.mortality) for y in current.history]
    assert past == [(2023, 148, 46, 6), (2024, 175, 66, 5.5)]
    assert former.history == []


def test_the_order_of_the_files_does_not_matter():
    assert estimates(RESISTANCE, BURDEN) == estimates()


def test_a_code_in_other_letter_forms_is_the_same_country():
    assert estimates(BURDEN.replace('"XAA",2023', '"\uff38aa",2023')) == estimates()


def test_a_bad_value_in_an_earlier_year_loses_only_that_year():
    country = estimates(BURDEN.replace(",148,", ",oops,"))[0]
    assert (country.incidence, [past.year for past in country.history]) == (175, [2024])


@pytest.mark.parametrize(
    ("burden", "resistance", "message"),
    [
        (BURDEN, BURDEN, "TB burden file: Two files of this kind"),
        (BURDEN.replace("e_pop_num", "people"), RESISTANCE, "file 1: .* e_pop_num"),
        (BURDEN, "iso3,year,budget\nXAA,2024,5", "file 2: This is not a file that .* c_newinc"),
        (BURDEN, "<html>Try later</html>", "file 2: This is a web page"),
        (BURDEN[:-12], RESISTANCE, "TB burden file, row 5, .* cut off"),
        (BURDEN.replace(",175,", ",many,"), RESISTANCE, "burden file, row 2, column e_inc_100k"),
        (BURDEN.replace(",175,", ",1750,"), RESISTANCE, "row 2, column e_inc_100k: .* own range"),
        (BURDEN.replace(",5.5,", ",-5.5,"), RESISTANCE, "row 2, column e_mort_100k: -5.5 is"),
        (BURDEN.replace("2023", "later"), RESISTANCE, "row 3, column year"),
        (BURDEN.replace("2023", "2024"), RESISTANCE, "row 3, column year: Row 2 gives other"),
        (BURDEN.replace('"XFF"', ""), RESISTANCE, "row 4, column iso3"),
        (BURDEN, RESISTANCE.replace(",24", ",240"), "resistance file, row 3, column e_rr_pct_ret"),
    ],
    ids=lambda text: text[-20:],
)
def test_names_the_file_row_and_column_of_a_fault(burden, resistance, message):
    with pytest.raises(FileError, match=message):
        estimates(burden, resistance)


@pytest.mark.parametrize("rows_lost", [1, 6])
def test_notices_a_file_cut_between_rows(rows_lost):
    keys = [f"X{letter}X,{year}" for letter in "ABCDEFGHIJKL" for year in (2023, 2024)]
    burden = ["country,iso3,year,e_pop_num,e_inc_100k", *(f"Land,{key},900,5" for key in keys)]
    resistance = ["iso3,year,e_rr_pct_new", *(f"{key},2" for key in keys)]
    assert len(estimates("\n".join(burden), "\n".join(resistance))) == 12
    with pytest.raises(FileError, match=r"TB burden file.* ends here"):
        estimates("\n".join(burden[:-rows_lost]), "\n".join(resistance))
    with pytest.raises(FileError, match=r"Drug resistance file.* ends here"):
        estimates("\n".join(burden), "\n".join(resistance[:-rows_lost]))
