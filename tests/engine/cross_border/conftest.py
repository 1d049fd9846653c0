import pytest

from models_engine.cross_border import MODEL, CrossBorderRequest
from models_engine.errors import InputError


@pytest.fixture(scope="session")
def run():
    """Runs a request; `places` are (incidence, population) pairs, one for each region."""

    def run(*places, **inputs):
        if places:
            inputs["regions"] = [
                {"incidence": incidence, "population": population}
                for incidence, population in places
            ]
        return MODEL.run(CrossBorderRequest.parse({"model": "cross_border", **inputs}))

    return run


@pytest.fixture(scope="session")
def refusal(run):
    def refusal(*places, **inputs):
        with pytest.raises(InputError) as caught:
            run(*places, **inputs)
        return {field: " ".join(messages) for field, messages in caught.value.errors.items()}

    return refusal


@pytest.fixture(scope="session")
def example(run):
    return run((250, 46407), (6, 8576))
