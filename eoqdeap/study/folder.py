"""A run's folder: its lock, and the files that say what was run."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import filelock
import tomli_w

from eoqdeap.errors import InputError
from eoqdeap.files.disk import write_failure, write_file
from eoqdeap.files.saving import problem_as_toml
from eoqdeap.files.toml import read_toml
from eoqdeap.search.code import Code
from eoqdeap.study.experiment import Study
from eoqdeap.study.provenance import UNRECORDED, facts, versions
from eoqdeap.study.results import Results

RESOLVED, RESULTS, CONFIRMATION = "resolved.toml", "results.csv", "confirmation"
FRONTS = "fronts.csv"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system lets go of it when the process ends, however that happens."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / ".lock", blocking=False))
        except filelock.Timeout:
            raise InputError(f"{folder} is in use by another eoqdeap command") from None
        except OSError as error:
            raise write_failure(folder, error) from None
        yield


def describe_study(
    study: Study, folder: Path, earlier: dict[str, Any], machine: str
) -> dict[str, Any]:
    """Write the problems, the plug-ins, the resolved config and the versions. Returns the setup.

    `earlier` is the setup of the stored runs that it reuses, and `machine` makes any others.
    """
    files: dict[str, str | bytes] = {}

    def spell(operator: Code) -> str:
        if operator.file is None or operator.source is None:
            return operator.use
        copy = f"operators/{hashlib.sha256(operator.source).hexdigest()[:8]}/{operator.file.name}"
        files[copy] = operator.source
        return f"{copy}:{operator.label}"

    problems, taken = [], set()
    for case in study.cases:
        stem = file_stem(case.name)
        while stem.lower() in taken:
            stem += "_"
        taken.add(stem.lower())
        files[f"problems/{stem}.toml"] = problem_as_toml(case.problem)
        group = {"group": case.group} if case.group else {}
        group |= {"label": label} if (label := study.group_labels.get(case.group)) else {}
        function = {"function": spell(case.function)} if case.function else {}
        problems.append({"file": f"problems/{stem}.toml", "name": case.name, **group, **function})

    setup: dict[str, Any] = {"name": study.name, "seed": study.seed, "runs": len(study.runs)}
    setup |= {"first_run": study.runs.start} if study.runs.start > 1 else {}
    setup |= {"timeout": study.timeout} if study.timeout else {}
    setup |= {"points": study.points} if study.has_fronts else {}
    setup["stop"] = study.stop.settled().model_dump(exclude_none=True)
    algorithms = {algorithm.name: algorithm.as_config(spell) for algorithm in study.algorithms}
    files[RESOLVED] = as_toml(setup | {"problems": problems, "algorithms": algorithms})
    before = earlier.get("versions", {})
    setup["versions"] = {
        name: "; ".join(dict.fromkeys([*before.get(name, now).split("; "), now]))
        for name, now in versions(study).items()
    }
    machines = [*earlier.get("machines", [UNRECORDED] * bool(earlier)), machine]
    setup["machines"] = list(dict.fromkeys(filter(None, machines)))
    suited = (a.suited_to(case.problem for case in study.cases) for a in study.algorithms)
    setup["algorithms"] = _plain({a.name: a.as_config(spell) for a in suited})
    setup["group_labels"] = study.group_labels
    setup["problems"] = {case.name: facts(case) for case in study.cases}
    files["versions.json"] = json.dumps(setup["versions"], indent=2) + "\n"

    inputs = {path.resolve() for path in study.inputs}
    for name, content in files.items():
        if (folder / name).resolve() not in inputs:
            write_file(folder / name, content)
    return setup


def with_settings(results: Results, folder: Path) -> Results:
    """In format 1, the algorithms' settings are in the resolved config only."""
    if results.setup and "algorithms" not in results.setup:
        with suppress(InputError, KeyError):
            listed = read_toml(folder / RESOLVED)["algorithms"]
            settings = {run.algorithm: listed[run.algorithm] for run in results.runs}
            return replace(results, setup=results.setup | {"algorithms": settings})
    return results


def file_stem(name: str) -> str:
    """A name that is safe in any folder."""
    return re.sub(r"[^\w.-]+", "_", name).strip(".")[:60] or "_"


def as_toml(keys: dict[str, Any], *, multiline: bool = False) -> str:
    return tomli_w.dumps(_plain(keys), multiline_strings=multiline)


def _plain(keys: dict[str, Any]) -> Any:
    # Through JSON, so that a parameter from Python that TOML cannot hold is at least named.
    return json.loads(
        json.dumps(keys, default=repr),
        object_hook=lambda table: {key: value for key, value in table.items() if value is not None},
    )
