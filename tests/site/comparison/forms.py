"""What the tests of the comparison's form share."""

from tests.site.visitor import TYPED, Page, work

SMEAR = TYPED | {"start": "smear"}
TODAY = TYPED | {"start": "today", "programme.molecular_percent": "40", "gdp_per_head": "2500"}


def result_of(visitor, form, typed=()):
    """Without drawing the result's page."""
    response = visitor.client.post(form.path, form.fields | dict(typed))
    assert response.status_code == 302, Page(response).errors
    work()
    return visitor.download(response["Location"].partition("?")[0], "json").json()
