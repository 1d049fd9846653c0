"""Each model's pages, by the model's name."""

from flexdx.comparison.page import ComparisonPage
from flexdx.places.page import PlacesPage
from flexdx.questions.cross_border import CrossBorderPage
from flexdx.questions.high_burden_mdr import HighBurdenMdrPage
from flexdx.questions.preventive_therapy import PreventiveTherapyPage
from flexdx.questions.reinfection import ReinfectionPage
from flexdx.web.page import Page

QUESTIONS: list[Page] = [
    PreventiveTherapyPage(),
    HighBurdenMdrPage(),
    CrossBorderPage(),
    ReinfectionPage(),
]
PAGES = {page.model.name: page for page in (ComparisonPage(), PlacesPage(), *QUESTIONS)}
