import json
import pickle

import numpy as np

from models_engine.text import gettext, joined, ngettext, plain_number, recorded, recording, say


def in_portuguese(text):
    """These messages are in no catalogue, so only their numbers change."""
    return say(json.loads(json.dumps(recorded()[text])), "pt")


def test_a_text_can_be_said_again_however_it_was_put_together():
    with recording():
        cost = gettext("%(who)s pays %(sum)s%%.") % {"who": "1.5%s", "sum": plain_number(1250.5, 5)}
        counted = ngettext("%(n)d ox.", "%(n)d oxen.", np.int64(2)) % {"n": np.int64(2)}
        text = "1.5: " + joined([cost, counted], " ") + " " + plain_number(0.25)
        assert text == "1.5: 1.5%s pays 1,250.5%. 2 oxen. 0.25"
        assert in_portuguese(text) == "1.5: 1.5%s pays 1.250,5%. 2 oxen. 0,25"
        assert pickle.loads(pickle.dumps(text)) == text


def test_a_sentence_is_recognised_as_a_plain_string_but_a_label_is_not():
    with recording():
        sentence, label = gettext("Above %(most)s") % {"most": plain_number(2.5)}, gettext("Ox")
        plain = json.loads(json.dumps({"sentence": sentence, "name": label}))
        text = gettext("%(name)s: %(sentence)s") % plain
        assert in_portuguese(text) == "Ox: Above 2,5"
        assert recorded()[text]["with"]["name"] == "Ox"


def test_nothing_is_kept_outside_a_recording():
    gettext("Ox")
    assert recorded() == {}
