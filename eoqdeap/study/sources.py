"""The entries of an experiment's [[problems]]."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, field_validator, model_validator

from eoqdeap import limits
from eoqdeap.core.schema import Count, Name, Schema, Seed
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem
from eoqdeap.study.own_model import OwnModel

Size = Annotated[Count, Field(le=limits.PRODUCTS)]


def _as_text(path: object) -> object:
    return os.fspath(path) if isinstance(path, os.PathLike) else path


def _as_problem(given: object) -> AnyProblem:
    return given if isinstance(given, AnyProblem) else Problem.model_validate(given)


Sizes = Annotated[
    tuple[Size, ...],
    Field(min_length=1),
    BeforeValidator(lambda size: size if isinstance(size, list | tuple) else [size]),
]
FileName = Annotated[str, BeforeValidator(_as_text)]


class Generated(Schema):
    products: Sizes = ()  # the ends of a range
    sizes: Sizes = ()
    count: Annotated[Count, Field(le=limits.PROBLEMS)] = 1
    seed: Seed | None = None
    kind: Name = "steady"

    @field_validator("products")
    @classmethod
    def _check_ascending(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        if len(sizes) > 2 or sizes[0] > sizes[-1]:
            raise ValueError("expected [fewest, most]; to list each size, write `sizes`")
        return sizes

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if self.products and self.sizes:
            raise ValueError("give `products` or `sizes`, not both")
        return self

    @property
    def offered(self) -> Sequence[int]:
        return range(self.products[0], self.products[-1] + 1) if self.products else self.sizes

    @property
    def in_turn(self) -> list[int]:
        """Each problem's size; 0 where it is that of the model's file."""
        offered = self.offered or [0]
        count = self.count if "count" in self.model_fields_set else len(self.sizes) or 1
        return [offered[number % len(offered)] for number in range(count)]


class ProblemSource(OwnModel):
    file: FileName | None = None
    model: FileName | None = None  # whose data are drawn
    problem: Annotated[AnyProblem, PlainValidator(_as_problem)] | None = None  # from Python
    function: Any = None  # of a whole model
    generate: Generated | None = None
    name: Name | None = None
    group: Name | None = None
    label: Name | None = None  # of the group, in a report

    @model_validator(mode="before")
    @classmethod
    def _name_the_source(cls, given: object) -> object:
        if isinstance(given, str | os.PathLike):
            return {"file": given}
        return {"problem": given} if isinstance(given, AnyProblem) else given

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if self.model is not None and self.generate is None:
            raise ValueError("`model` goes with `generate`; for the file as it is, write `file`")
        if sum(source is not None for source in (self.file, self.generate, self.problem)) != 1:
            raise ValueError("expected either `file` or `generate`; from Python, also a `problem`")
        if self.function is not None and self.file is None and self.model is None:
            raise ValueError("`function` goes with the `file` or the `model` of a whole model")
        if self.generate and not (self.generate.offered or self.model):
            raise ValueError("generate: expected `products` or `sizes`, the numbers of products")
        if self.label and not self.group:
            raise ValueError("`label` is the name of a `group` in the report, so give a group too")
        if self.generate is None and self.adds_anything:
            raise ValueError(
                "costs, limits, objectives and data go with `generate`; a problem file has its own"
            )
        return self

    @property
    def stem(self) -> str:
        """Of the names of generated problems, from which their seeds follow."""
        sizes = self.generate.products or self.generate.sizes if self.generate else ()
        if self.model and not self.name:
            return "-".join(filter(None, [Path(self.model).stem, self.group]))
        return self.name or f"random-{self.group or '-'.join(map(str, sizes))}"


Sources = Annotated[tuple[ProblemSource, ...], Field(min_length=1, max_length=limits.PROBLEMS)]
