import numpy as np
import pytest

from flexdx.runs.storage import pack, pack_part, unpack, unpack_part
from models_engine.text import gettext, plain_number, recorded, recording


def test_only_the_arrays_are_stored_and_never_as_pickles():
    assert list(unpack(pack({"cases": np.arange(3)}))) == ["cases"]
    with pytest.raises(ValueError, match="pickle"):
        pack({"cases": np.array([{}])})


def test_a_part_brings_its_recipes_to_whoever_joins_it():
    with recording():
        text = gettext("Above %(most)s") % {"most": plain_number(2.5)}
        packed = pack_part({"cases": np.arange(3)})
    with recording():
        assert list(unpack_part(packed)) == ["cases"]
        assert recorded()[text] == text.recipe
