from tests.site.places.sending import review
from tests.site.uploads.tables import sample
from tests.site.visitor import speaking
from tests.site.web.test_translation import unmarked_words


def test_the_review_of_a_file_is_marked_for_translation(who, bracketed):
    french = speaking("fr")
    table = sample("subtotals.csv").replace(b"hiv_among_tb_percent", b"HIV") + b"Bad,x,1,1,9\n# x"
    page = review(french, table, start="today", country="ATL")
    assert "doubt.3" in page.html
    assert unmarked_words(page) == unmarked_words(french.send(page)) == []
