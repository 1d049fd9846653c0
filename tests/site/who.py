"""The optional files for the made-up countries, and a way to load any of them."""

from flexdx.countries import loading
from flexdx.countries.who_files import NamedFile
from flexdx.reading.archives import zip_of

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
CONTACTS = b"""\
iso3,year,e_hh_size,e_prevtx_hh_contacts_pct
ATL,2023,5.2,10
ATL,2024,5.2,20
LEM,2024,3.5,90
LEN,2024,2.5,
"""
GDP = b"""\
\xef\xbb\xbf"Data Source","World Development Indicators",

"Last Updated Date","2026-07-01",

"Country Name","Country Code","Indicator Name","Indicator Code","1960","2023","2024","2025",
"Atlantis","ATL","GDP per capita (current US$)","NY.GDP.PCAP.CD","80","1200.5","1234.5678","",
"Lemuria","LEM","GDP per capita (current US$)","NY.GDP.PCAP.CD","","","","250000",
"Leng","LEN","GDP per capita (current US$)","NY.GDP.PCAP.CD","","","","",
"World","WLD","GDP per capita (current US$)","NY.GDP.PCAP.CD","450","13000","13500","",
"""


def zipped(gdp):
    """Return the GDP file as the World Bank's site gives it."""
    notes = b'"Country Code","Region",\n"ATL","Ocean",\n'
    files = {"Metadata_Indicator_API.csv": notes, "API.csv": gdp, "Metadata_Country_API.csv": notes}
    return zip_of(files).getvalue()


def named(*contents):
    return [NamedFile(f"file {n}", content) for n, content in enumerate(contents, 1)]


def load(*contents):
    return loading.load(named(*contents))
