"""The studies are made up. They are read by the rules that read a file of places."""

import pytest

from flexdx.questions.studies_file import read_studies
from flexdx.reading.records import FileError

HEADER, ROWS = "name,incidence,reinfections,recurrences\n", "Arlow,250,12,30\nBrenik,40,3,21\n"


def read(text):
    return read_studies(text.encode())


@pytest.mark.parametrize(
    "header",
    [
        'Study,"Incidence (pour 100 000 hab.)",Reinfections (n),Typed recurrences\n',
        "Study,Incidence,Reinfections,Recurrences\n,per 100 000,number,number\n",
        ",,Patients,\nStudy,Incidence,Reinfections,Recurrences\n",
    ],
)
def test_a_header_may_have_units_and_several_rows(header):
    assert read(header + ROWS) == read(HEADER + ROWS)


@pytest.mark.parametrize("label", ["Total", "Europe total", "Итого", "合计"])
def test_a_total_is_refused_under_any_name_that_it_has_among_places(label):
    with pytest.raises(FileError, match=r"Row 4.*sum up"):
        read(f"{HEADER}{ROWS}{label},145,15,51\n")


def test_a_footnote_is_left_out_and_named():
    studies, notices = read(f"{HEADER}{ROWS}Source: a register\n")
    assert (len(studies), notices) == (2, ["These rows have no figures, and were not read: 4."])


def test_a_file_whose_rows_are_all_blank_is_refused():
    with pytest.raises(FileError, match="no rows"):
        read("incidence,proportion\nn/a,n/a\n")
