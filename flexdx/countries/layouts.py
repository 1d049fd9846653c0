"""WHO's five files and the World Bank's one: their names, and the columns that are read."""

from dataclasses import dataclass

from flexdx.reading.records import Column
from models_engine.text import gettext_noop

MAX_ROWS = 100_000
MAX_BYTES = 50_000_000

CODE = Column("iso3", required=True, is_text=True)
YEAR = Column("year", required=True, whole=True, bounds=(1900, 2200))
INDICATOR = Column("Indicator Code", required=True, is_text=True)


def _rate(header: str, *, required: bool = False) -> Column:
    return Column(header, required=required, bounds=(0, 100_000))


def _percent(header: str, *, required: bool = False) -> Column:
    return Column(header, required=required, bounds=(0, 100), unit="percent")


def _counts(*headers: str, required: bool = False) -> dict[str, Column]:
    return {h: Column(h, required=required, whole=True, bounds=(0, 1e10)) for h in headers}


@dataclass(frozen=True, eq=False)
class Layout:
    data_set: str  # its name in its download address
    title: str
    known_by: str  # a column that no other of the files has
    fields: dict[str, Column]  # by the key that its values get

    @property
    def columns(self) -> list[Column]:
        keys = [Column(CODE.key, ("Country Code",), True, True), INDICATOR]
        return [*(keys if self is GDP else (CODE, YEAR)), *self.fields.values()]


BURDEN = Layout(
    "estimates",
    gettext_noop("TB burden file"),
    "e_inc_100k",
    {
        "name": Column("country", required=True, is_text=True),
        "population": Column("e_pop_num", required=True, whole=True, bounds=(1, 1e10)),
        "incidence": _rate("e_inc_100k", required=True),
        "cases": Column("e_inc_num", bounds=(0, 1e10)),
        "incidence_low": _rate("e_inc_100k_lo"),
        "incidence_high": _rate("e_inc_100k_hi"),
        "hiv_among_tb_percent": _percent("e_tbhiv_prct"),
        "hiv_among_tb_percent_low": _percent("e_tbhiv_prct_lo"),
        "hiv_among_tb_percent_high": _percent("e_tbhiv_prct_hi"),
        "mortality": _rate("e_mort_100k"),
        "mortality_low": _rate("e_mort_100k_lo"),
        "mortality_high": _rate("e_mort_100k_hi"),
        "mortality_without_hiv": _rate("e_mort_exc_tbhiv_100k"),
        "mortality_hiv": _rate("e_mort_tbhiv_100k"),
    },
)
RESISTANCE = Layout(
    "mdr_rr_estimates",
    gettext_noop("Drug resistance file"),
    "e_rr_pct_new",
    {
        "mdr_percent": _percent("e_rr_pct_new", required=True),
        "mdr_percent_low": _percent("e_rr_pct_new_lo"),
        "mdr_percent_high": _percent("e_rr_pct_new_hi"),
        "mdr_percent_previously_treated": _percent("e_rr_pct_ret"),
        "resistant_cases": Column("e_inc_rr_num", bounds=(0, 1e10)),
    },
)

# Pulmonary cases: the columns up to the 2025 edition, and those that 2026 uses for later years.
CONFIRMED = (
    ("new_labconf", "ret_rel_labconf"),
    ("pulm_labconf_new", "pulm_labconf_unk", "pulm_labconf_rec"),
)
CLINICAL = (
    ("new_clindx", "ret_rel_clindx"),
    ("pulm_clindx_new", "pulm_clindx_unk", "pulm_clindx_rec"),
)
RESISTANT_TREATED = ("unconf_rr_nfqr_tx", "conf_rr_nfqr_tx", "conf_rr_fqr_tx")
NOTIFICATIONS = Layout(
    "notifications",
    gettext_noop("Notifications file"),
    "c_newinc",
    _counts("c_newinc", required=True)
    | _counts(
        *(header for headers in (*CONFIRMED, *CLINICAL) for header in headers),
        "rdx_data_available",
        "newinc_rdx",
        "newinc_pulm_labconf_rdx",
        "newinc_pulm_clindx_rdx",
        "rdxsurvey_newinc",
        "rdxsurvey_newinc_rdx",
        "conf_rr_nfqr",
        "conf_rr_fqr",
        *RESISTANT_TREATED,
    ),
)
POLICIES = Layout(
    "policies",
    gettext_noop("Policies file"),
    "presumptive",
    _counts("presumptive", required=True) | _counts("presumptive_wrd"),
)
CONTACTS = Layout(
    "ltbi_estimates",
    gettext_noop("Household contacts file"),
    "e_hh_size",
    {
        "household": Column("e_hh_size", required=True, bounds=(1, 21)),
        "started_percent": Column("e_prevtx_hh_contacts_pct", bounds=(0, 1e5), unit="percent"),
    },
)
# It has one row for each country, and a column for each year.
GDP = Layout(
    "NY.GDP.PCAP.CD",
    gettext_noop("GDP per head file"),
    INDICATOR.key,
    {str(year): Column(str(year), bounds=(1, 1e7)) for year in range(1990, 2100)},
)

NEEDED = (BURDEN, RESISTANCE)
OPTIONAL = (NOTIFICATIONS, POLICIES, CONTACTS, GDP)
LAYOUTS = (*NEEDED, *OPTIONAL)
