import pytest

import eoqdeap
from tests.problems import ROOT


@pytest.fixture(scope="session")
def carbon():
    return eoqdeap.load_problem(ROOT / "configs" / "cost-and-carbon.toml")


@pytest.fixture(scope="session")
def three(carbon):
    return carbon.replace(maximize={"stock": "sum(Q) / 2"}, minimize=carbon.minimize)


@pytest.fixture(scope="session")
def built_in():
    return eoqdeap.generate(4, seed=2).replace(minimize={"carbon": "sum(90 / cycle + 2 * stock)"})
