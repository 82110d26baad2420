import compileall
import json
import signal
import subprocess
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import eoqdeap
from eoqdeap.cli import app
from eoqdeap.report.documents import contents
from eoqdeap.search.parts import PARTS
from eoqdeap.search.warm_up import compile_once
from tests.lengths import QUICK_EXAMPLES, USUAL_EXAMPLES, command_line, no_plots


def pytest_addoption(parser):
    parser.addoption(
        "--all", action="store_true", help="also the slow tests, every example and every figure"
    )


def pytest_configure(config):
    settings.register_profile(
        "seeded",
        max_examples=USUAL_EXAMPLES if config.getoption("--all") else QUICK_EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def pytest_sessionstart(session):
    # A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # An editable install has no bytecode, and if Python may write none, each child compiles anew.
    compileall.compile_dir(Path(eoqdeap.__file__).parent, quiet=2)
    compile_once(*PARTS)  # before the parallel test processes start


def pytest_collection_modifyitems(config, items):
    if config.getoption("--all"):
        # The longest test starts first, or one process would wait for it at the end.
        items.sort(key=lambda item: item.path.name != "test_wheel.py")
    else:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    with pytest.MonkeyPatch.context() as patch:
        if not (item.config.getoption("--all") or item.get_closest_marker("draws")):
            patch.setattr(contents, "study_plots", no_plots)
        return (yield)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def write():
    """Write a file in the test's folder, and return its path."""

    def write(name, content, encoding="utf-8"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode(encoding)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def cli():
    """Run a command in this process, and check its exit status."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return json.loads(result.stdout) if "--json" in arguments and not status else result

    return run


@pytest.fixture
def command():
    """Run a command in a process of its own."""

    def run(*arguments, **options):
        line = command_line(*arguments)
        return subprocess.run(line, capture_output=True, text=True, timeout=240, **options)

    return run
