"""Sends a file of places as a visitor does: one press to see it, and one to run it."""

from tests.site.visitor import upload


def review(visitor, content, start="smear", **typed):
    form = visitor.open("/places/", start=start)
    return visitor.send(form, {"file": upload(content), **typed})


def send(visitor, content, **typed):
    page = review(visitor, content, **typed)
    return visitor.send(page) if "review" in page.fields else page
