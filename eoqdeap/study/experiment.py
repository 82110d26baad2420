"""An experiment file, and the study that it describes."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from eoqdeap import limits
from eoqdeap.core.schema import Count, FrontSize, Name, Positive, Schema, Seed
from eoqdeap.errors import InputError
from eoqdeap.operators.fronts.archive import DEFAULT_SIZE
from eoqdeap.problems import check_room_for_ends, has_front
from eoqdeap.search.algorithm import BIBTEX_ENTRY, Algorithm
from eoqdeap.search.config import errors_at, expand
from eoqdeap.search.readiness import check_values
from eoqdeap.search.stop import Stop
from eoqdeap.study.case import Case
from eoqdeap.study.digests import derive_seed
from eoqdeap.study.instances import cases_of
from eoqdeap.study.sources import Sources
from eoqdeap.text import quote


class Experiment(Schema):
    name: Name | None = None
    seed: Seed = 1
    runs: Count = 15
    first_run: Count = 1
    stop: Stop = Stop()
    timeout: Positive | None = None
    points: FrontSize | None = None
    problems: Sources
    algorithms: Annotated[dict[Name, dict[str, Any]], Field(min_length=1)]

    @field_validator("stop")
    @classmethod
    def _check_stop_ends(cls, stop: Stop) -> Stop:
        if stop.gap is not None and not stop.limits_effort:
            raise ValueError(
                "a gap may never be reached: put generations, evaluations or seconds beside it"
            )
        return stop


@dataclass(frozen=True)
class Study:
    """Algorithms x problems x runs, with everything read and checked."""

    name: str
    seed: int
    runs: range
    stop: Stop
    timeout: float | None
    cases: list[Case]
    algorithms: list[Algorithm]
    inputs: list[Path] = field(default_factory=list)
    points: int = DEFAULT_SIZE  # the most that a front may have
    group_labels: dict[str, str] = field(default_factory=dict)

    @property
    def has_fronts(self) -> bool:
        return have_fronts(self.cases)

    def seed_of(self, case: Case, run: int) -> int:
        """The same for every algorithm, and whatever else the study holds."""
        return derive_seed(self.seed, case.digest, run)


def prepare(experiment: Experiment, name: str, path: Path) -> Study:
    """Resolve an experiment. Its paths count from the folder of `path`."""
    inputs, algorithms = [path], list[Algorithm]()
    cases = read_cases(experiment, path, inputs)
    for label, keys in experiment.algorithms.items():
        with errors_at(f"{path}: algorithm {quote(label)}"):
            algorithms += expand(label, keys, path.parent, inputs, several=have_fronts(cases))
            check_size("algorithms", len(algorithms), limits.ALGORITHMS)
    return assemble(experiment, name, path, cases, algorithms, inputs)


def have_fronts(cases: list[Case]) -> bool:
    """All of a study's problems have several objectives, or none has."""
    return has_front(cases[0].problem)


def read_cases(experiment: Experiment, path: Path, inputs: list[Path]) -> list[Case]:
    with errors_at(path):
        batches = [source.generate for source in experiment.problems]
        problems = sum(len(batch.in_turn) if batch else 1 for batch in batches)
        check_size("problems", problems, limits.PROBLEMS)
        check_size("jobs", problems * len(experiment.algorithms) * experiment.runs, limits.JOBS)
        products = sum(sum(batch.in_turn) for batch in batches if batch)
        check_size("generated products", products, limits.STUDY_PRODUCTS)
        return list(cases_of(experiment.problems, experiment.seed, path.parent, inputs))


def assemble(
    experiment: Experiment,
    name: str,
    path: Path,
    cases: list[Case],
    algorithms: list[Algorithm],
    inputs: list[Path],
) -> Study:
    with errors_at(path):
        check_size("jobs", len(cases) * len(algorithms) * experiment.runs, limits.JOBS)
        kinds = {has_front(case.problem): quote(case.name) for case in cases}
        if len(kinds) > 1:
            raise InputError(
                f"problem {kinds[True]} has several objectives, and {kinds[False]} has one. Costs "
                "and hypervolumes cannot be compared, so give each kind a study of its own"
            )
        if experiment.points and not have_fronts(cases):
            raise InputError("points: a front needs problems with several objectives")
        for kind, named in (("problem", cases), ("algorithm", algorithms)):
            [(commonest, uses)] = Counter(one.name for one in named).most_common(1)
            if uses > 1:
                raise InputError(
                    f"{uses} {kind}s are named {quote(commonest)}; give each its own `name`"
                )
        _check_labels("algorithms", [(its.name, its.about.label) for its in algorithms])
        _check_entries([its.about.cite or "" for its in algorithms])
        groups = [(source.group, source.label) for source in experiment.problems if source.group]
        group_labels = _check_labels("groups", groups)
        for case in cases:
            with errors_at(f"problem {quote(case.name)}"):
                check_values(case.problem, f"problem {quote(case.name)}")
                check_room_for_ends(experiment.points or DEFAULT_SIZE, case.problem)
                experiment.stop.check_has_bound(case.problem, "this problem")
        for algorithm in algorithms:
            algorithm.check_ends(experiment.stop)
            for case in cases:
                algorithm.check_fits(case.problem, f"problem {quote(case.name)}")
    runs = range(experiment.first_run, experiment.first_run + experiment.runs)
    return Study(
        experiment.name or name, experiment.seed, runs, experiment.stop, experiment.timeout,
        cases, algorithms, inputs, experiment.points or DEFAULT_SIZE, group_labels,
    )  # fmt: skip


def _check_labels(kind: str, named: list[tuple[str, str | None]]) -> dict[str, str]:
    """A report must tell them apart by their labels, as it does by their names."""
    labels: dict[str, str] = {}
    for name, label in named:
        if label and labels.setdefault(name, label) != label:
            raise InputError(f"{kind}: {quote(name)} has two labels; give it one")
    shown: dict[str, str] = {}
    for name, _ in named:
        if (other := shown.setdefault(labels.get(name, name), name)) != name:
            raise InputError(
                f"the {kind} {quote(other)} and {quote(name)} would both be called "
                f"{quote(labels.get(name, name))}; give each its own `label`"
            )
    return labels


def _check_entries(cites: list[str]) -> None:
    """BibTeX keeps one entry for each key, so the other algorithm would cite the wrong work."""
    entries: dict[str, list[str]] = {}
    for entry in filter(None, map(BIBTEX_ENTRY.fullmatch, cites)):
        if entries.setdefault(entry["key"].lower(), entry[0].split()) != entry[0].split():
            raise InputError(f"cite: two different entries have the key {quote(entry['key'])}")


def check_size(what: str, number: int, limit: int) -> None:
    if number > limit:
        raise InputError(f"{number:,} {what} are past the limit of {limit:,}")
