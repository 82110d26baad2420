"""An experiment file, and the study that it describes."""

import hashlib
import json
import logging
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

import cloudpickle
from pydantic import BeforeValidator, Field, PlainValidator, field_validator, model_validator

from eoqdeap import limits
from eoqdeap.core.schema import Count, FrontSize, Name, Positive, Schema, Seed
from eoqdeap.errors import InputError
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.model.advice import warn_about_formulas
from eoqdeap.model.problem import Problem
from eoqdeap.operators.fronts.archive import DEFAULT_SIZE
from eoqdeap.problems import AnyProblem, check_room_for_ends, function_of, has_front, model_of
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.code import ModelFunction
from eoqdeap.search.config import errors_at, expand
from eoqdeap.search.loading import read_problem
from eoqdeap.search.readiness import check_values
from eoqdeap.search.stop import Stop
from eoqdeap.study.generating import generate
from eoqdeap.study.own_model import OwnModel
from eoqdeap.text import count, quote

log = logging.getLogger(__name__)

Size = Annotated[Count, Field(le=limits.PRODUCTS)]


def _as_text(path: object) -> object:
    return os.fspath(path) if isinstance(path, os.PathLike) else path


def _as_problem(given: object) -> AnyProblem:
    return given if isinstance(given, AnyProblem) else Problem.model_validate(given)


class Generated(Schema):
    products: Annotated[
        tuple[Size, ...],
        Field(min_length=1),
        BeforeValidator(lambda size: size if isinstance(size, list | tuple) else [size]),
    ]
    count: Annotated[Count, Field(le=limits.PROBLEMS)] = 1
    seed: Seed | None = None
    kind: Name = "steady"

    @field_validator("products")
    @classmethod
    def _check_ascending(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        if len(sizes) > 2 or sizes[0] > sizes[-1]:
            raise ValueError("expected [fewest, most], or a [[problems]] table for each size")
        return sizes

    @property
    def sizes(self) -> list[int]:
        """Every size of the range in turn."""
        span = range(self.products[0], self.products[-1] + 1)
        return [span[number % len(span)] for number in range(self.count)]


class ProblemSource(OwnModel):
    file: Annotated[str, BeforeValidator(_as_text)] | None = None
    problem: Annotated[AnyProblem, PlainValidator(_as_problem)] | None = None  # from Python
    function: Any = None  # of a whole model
    generate: Generated | None = None
    name: Name | None = None
    group: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_the_source(cls, given: object) -> object:
        if isinstance(given, str | os.PathLike):
            return {"file": given}
        return {"problem": given} if isinstance(given, AnyProblem) else given

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.generate, self.problem)) != 1:
            raise ValueError("expected either `file` or `generate`; from Python, also a `problem`")
        if self.function is not None and self.file is None:
            raise ValueError("`function` goes with the `file` of a whole model")
        if self.generate is None and self.adds_anything:
            raise ValueError(
                "costs, limits, objectives and data go with `generate`; a problem file has its own"
            )
        return self

    @property
    def stem(self) -> str:
        """Of the names of generated problems, from which their seeds follow."""
        sizes = self.generate.products if self.generate else ()
        return self.name or f"random-{self.group or '-'.join(map(str, sizes))}"


Sources = Annotated[tuple[ProblemSource, ...], Field(min_length=1, max_length=limits.PROBLEMS)]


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
class Case:
    """A problem under the name that it has in a study."""

    name: str
    group: str
    problem: AnyProblem
    generated: bool = False

    @cached_property
    def digest(self) -> str:
        return self.problem.digest()

    @cached_property
    def function(self) -> ModelFunction | None:
        given = function_of(self.problem)
        return None if given is None else ModelFunction.named(given, Path())

    @cached_property
    def identity(self) -> list[object]:
        """All that decides its runs. Seeds follow from the digest alone, and so outlast an edit."""
        return [self.digest, *(self.function.fingerprint() if self.function else ())]

    @cached_property
    def baseline(self) -> float:
        """0 for a model with a function, which only a run may call; and for a hypervolume."""
        problem = self.problem
        needs_none = self.function or (isinstance(problem, Problem) and not problem.costs)
        return 0.0 if needs_none or has_front(problem) else model_of(problem).baseline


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
        problems = sum(batch.count if batch else 1 for batch in batches)
        check_size("problems", problems, limits.PROBLEMS)
        check_size("jobs", problems * len(experiment.algorithms) * experiment.runs, limits.JOBS)
        products = sum(sum(batch.sizes) for batch in batches if batch)
        check_size("generated products", products, limits.STUDY_PRODUCTS)
        return list(_cases(experiment, path.parent, inputs))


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
        cases, algorithms, inputs, experiment.points or DEFAULT_SIZE,
    )  # fmt: skip


def check_size(what: str, number: int, limit: int) -> None:
    if number > limit:
        raise InputError(f"{number:,} {what} are past the limit of {limit:,}")


def digest_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=_in_full).encode()).hexdigest()[:32]


def _in_full(value: object) -> str:
    """A parameter from Python. The `repr` of a large array or of a problem leaves most out."""
    try:
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    except Exception:  # pickling can raise anything
        return repr(value)


def derive_seed(*parts: object) -> int:
    return int(digest_of(*parts)[:8], 16)


def _cases(experiment: Experiment, folder: Path, inputs: list[Path]) -> Iterator[Case]:
    made: Counter[str] = Counter()
    for source in experiment.problems:
        if source.file is not None:
            problem, files = read_problem(
                folder / source.file, {"function": source.function}, Dialect(), folder
            )
            inputs += files
            yield Case(source.name or Path(source.file).stem, source.group or "", problem)
        elif source.problem is not None:
            made["problem"] += not source.name
            name = source.name or f"problem-{made['problem']:02}"
            yield Case(name, source.group or "", source.problem)
        elif batch := source.generate:
            stem = source.stem
            seed = experiment.seed if batch.seed is None else batch.seed
            for size in batch.sizes:
                made[stem] += 1
                name = f"{stem}-{made[stem]:02}"
                its_seed = derive_seed(seed, name)
                with errors_at(f"problem {quote(name)}"):
                    drawn = source.put_on(generate(size, its_seed, batch.kind), its_seed)
                yield Case(name, source.group or "", drawn, generated=True)
            if drawn.has_formulas:
                warn_about_formulas(drawn, f"problem {quote(name)}")
            if (reached := max(batch.sizes)) < batch.products[-1]:
                log.warning(
                    "generate takes the sizes from %d to %d in turn, so its %s reach only %d "
                    "products; raise count, or give each size a [[problems]] table of its own",
                    *batch.products, count(batch.count, "problem"), reached,
                )  # fmt: skip
