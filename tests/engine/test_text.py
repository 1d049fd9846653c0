import ast
import json
import pickle
from collections import Counter
from pathlib import Path

import numpy as np

from models_engine import run, stored_json, text
from models_engine.text import code_of, gettext, joined, ngettext, plain_number, say
from tests.examples import REQUESTS


def test_a_text_can_be_said_again_however_it_was_put_together():
    cost = gettext("%(who)s pays %(sum)s%%.") % {"who": "1.5%s", "sum": plain_number(1250.5, 5)}
    counted = ngettext("%(n)d ox.", "%(n)d oxen.", np.int64(2)) % {"n": np.int64(2)}
    text = "1.5: " + joined([cost, counted], " ") + " " + plain_number(0.25)
    assert text == "1.5: 1.5%s pays 1,250.5%. 2 oxen. 0.25"
    # These messages are in no catalogue, so only their numbers change.
    recipe = json.loads(json.dumps(pickle.loads(pickle.dumps(text)).recipe))
    assert say(recipe, "pt") == "1.5: 1.5%s pays 1.250,5%. 2 oxen. 0,25"


def test_a_stored_result_has_codes_and_gives_programs_the_same_sentences():
    name = '{"$text":{"code":"declining"}} \\'
    result = run(REQUESTS["places"] | {"name": name})
    stored = stored_json.dumps(result)
    assert "declining for 50 years" not in stored
    assert json.loads(b"".join(stored_json.in_words(stored))) == json.loads(
        result.model_dump_json()
    )
    read = type(result).model_validate(stored_json.loads(stored))
    assert (list(map(code_of, read.place_notices)), read.request.name) == (["declining"], name)


def test_no_two_models_give_a_notice_the_same_code():
    codes = Counter(
        key.value
        for path in Path(text.__file__).parent.rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.AugAssign) and getattr(node.target, "id", "") == "NOTICES"
        for key in node.value.keys
    )
    assert set(codes.values()) == {1}, codes.most_common(1)
