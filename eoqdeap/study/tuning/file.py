"""A tuning file: an experiment with one algorithm, and the factors to vary."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from eoqdeap import limits
from eoqdeap.core.schema import Count
from eoqdeap.study.experiment import Experiment
from eoqdeap.study.sources import ProblemSource, Sources


class TuningFile(Experiment):
    method: Literal["taguchi", "race"] = "taguchi"
    budget: Annotated[Count, Field(le=limits.JOBS)] = 600
    factors: Annotated[dict[str, Any], Field(min_length=1)]
    test_problems: Sources | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if len(self.algorithms) != 1:
            raise ValueError(f"algorithms: expected one to tune, got {len(self.algorithms)}")
        if self.method != "race" and "budget" in self.model_fields_set:
            raise ValueError('budget: it needs method = "race"; otherwise the array sets the runs')
        return self

    def confirmation(self) -> Experiment:
        """The experiment on the test problems. Another name gives another generated problem."""

        def unseen(source: ProblemSource) -> ProblemSource:
            if not source.generate or (self.test_problems and source.name):
                return source
            return source.model_copy(update={"name": f"test-{source.stem}"})

        sources = tuple(map(unseen, self.test_problems or self.problems))
        return self.model_copy(update={"problems": sources})
