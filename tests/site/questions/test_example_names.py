from flexdx.questions.cross_border import CrossBorderPage


def test_example_names_are_shown_translated_and_stored_in_english(monkeypatch):
    words = {"No travel": "Aucun voyage"}
    monkeypatch.setattr("django.utils.translation.gettext", lambda text: words.get(text, text))
    page = CrossBorderPage()
    shown = page.make_form(page.first_texts({"scenarios.0.name": "Mon idée"}))
    assert shown.texts["scenarios.2.name"] == "Aucun voyage"
    names = [change.name for change in page.make_form(shown.texts).parse().scenarios]
    assert (names[0], names[2]) == ("Mon idée", "No travel")
