from pathlib import Path

import pytest

from eoqdeap import run_experiment
from tests.study import helpers


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results of the plain study, run in-process."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("undisturbed"))
        run_experiment(helpers.write_study(), "out", workers=1)
        return helpers.outcomes("out")


@pytest.fixture
def held_study():
    """Start the plain study, and return its process once a worker waits in mid-run."""
    started = []

    def start(*options):
        Path("hold").touch()
        started.append(
            helpers.start("run", helpers.write_study(hold=True), "--out", "out", *options)
        )
        helpers.wait_for(lambda: helpers.held_workers() and helpers.finished("out"))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
        process.communicate()
