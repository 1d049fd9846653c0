"""The other two of WHO's files for the made-up countries, and a way to load any of them."""

from flexdx.countries import loading
from flexdx.countries.who_files import NamedFile

NOTIFICATIONS = b"""\
iso3,year,c_newinc,new_labconf,ret_rel_labconf,new_clindx,ret_rel_clindx,rdx_data_available,\
newinc_rdx,newinc_pulm_labconf_rdx,newinc_pulm_clindx_rdx,conf_rr_nfqr,conf_rr_fqr
ATL,2023,7500,3800,300,2100,200,60,3000,,,90,5
ATL,2024,8000,4000,420,2200,180,62,,2700,360,110,10
LEM,2024,30,20,,5,,60,0,,,,
LEN,2023,50,30,,10,,60,20,,,1,
LEN,2024,56,35,,14,,0,,,,2,
"""
POLICIES = b"iso3,year,presumptive\nATL,2024,54400\nLEM,2024,25\nLEN,2024,\n"


def named(*contents):
    return [NamedFile(f"file {n}", content) for n, content in enumerate(contents, 1)]


def load(*contents):
    return loading.load(named(*contents))
