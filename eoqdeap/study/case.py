"""A problem as a study has it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem, function_of, has_front, model_of
from eoqdeap.search.code import ModelFunction
from eoqdeap.study.draws import Draw


@dataclass(frozen=True)
class Origin:
    """How a generated problem came about."""

    from_generator: bool  # or else its products began as those of a model's file
    draws: Mapping[str, Draw] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)  # in percent, by limit
    redraws: int = 0  # the draws before it, none of which had a feasible plan


@dataclass(frozen=True)
class Case:
    """A problem under the name that it has in a study."""

    name: str
    group: str
    problem: AnyProblem
    origin: Origin | None = None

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
