"""The compartments. Arrays have axes (hiv, treated, strain, smear)."""

from functools import partial

from models_engine.compartments.declaration import Layout

LAYOUT = Layout(hiv=2, treated=2, strain=3, smear=2)
SUSCEPTIBLE, INH, MDR = range(3)
STRAINS = ("susceptible", "inh", "mdr")
REGIMENS = ("first_line", "retreatment", "second_line")

UNINFECTED = LAYOUT.stage("hiv", "treated")
LATENT = LAYOUT.stage("hiv", "treated", "strain")
EARLY = LAYOUT.stage("hiv", "treated", "strain")
SEEKING_CARE = LAYOUT.stage("hiv", "treated", "strain", "smear")
AWAITING_CURE = LAYOUT.stage("hiv", "treated", "strain", "smear")
FAILING = LAYOUT.stage("hiv", "treated", "strain", "smear")
# The published model has only the 100 compartments above. This stage holds those who were infected
# lately and are going to fall ill.
PUBLISHED_SIZE = LAYOUT.size
RECENT = LAYOUT.stage("hiv", "treated", "strain")

INFECTABLE = (UNINFECTED, LATENT)
WITHOUT_TB = (*INFECTABLE, RECENT)
UNDIAGNOSED = (EARLY, SEEKING_CARE)
ACTIVE = (EARLY, SEEKING_CARE, AWAITING_CURE, FAILING)
EVERYONE = WITHOUT_TB + ACTIVE
NEWCOMERS = UNINFECTED.at(hiv=0, treated=0)

by_hiv = partial(LAYOUT.along, "hiv")  # without, with
by_history = partial(LAYOUT.along, "treated")  # never treated, previously treated
by_strain = partial(LAYOUT.along, "strain")  # susceptible, INH, MDR
by_smear = partial(LAYOUT.along, "smear")  # negative, positive

HAS_HIV = by_hiv(0.0, 1.0)
WAS_TREATED = by_history(0.0, 1.0)
