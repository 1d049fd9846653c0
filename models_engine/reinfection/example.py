"""A table of studies to try the fit on."""

from models_engine.reinfection.request import Study
from models_engine.text import gettext_noop, offered_name

EXAMPLE_STUDIES = tuple(
    Study(name=name, incidence=incidence, reinfections=reinfections, recurrences=recurrences)
    for name, incidence, reinfections, recurrences in [
        (offered_name("New South Wales (Dobler 2009)"), 5.3, 4, 15),
        (offered_name("USA and Canada (Jasmer 2004)"), 6.6, 3, 75),
        (offered_name("Denmark (Bang 2010)"), 11, 19, 73),
        (offered_name("Lombardy (Bandera 2001)"), 17.5, 5, 32),
        (offered_name("Taiwan (Wang 2007)"), 62.4, 25, 49),
        (offered_name("Shanghai (Shen 2006)"), 101, 32, 52),
        (offered_name("South India (Narayanan 2010)"), 216, 24, 48),
        (offered_name("Cape Town (Verver 2005)"), 313, 24, 31),
        (offered_name("Karonga, Malawi (Crampin 2010)"), 463, 13, 39),
    ]
)

EXAMPLE_CREDIT = gettext_noop(
    "Nine of the 14 studies used by Gomes et al. 2012; this is not that paper's table. Counts "
    "come from each study's abstract, with and without HIV together; those for Taiwan and South "
    "India are worked out from percentages. Incidence is the study's own for Lombardy, Taiwan and "
    "Cape Town, and a national figure elsewhere: for 2005 in New South Wales (Med J Aust 2008, "
    "188:153), for 2004 in Shanghai (as the study quotes it), and WHO's estimate for 2000 "
    "(1990–2013 series) for the rest."
)
