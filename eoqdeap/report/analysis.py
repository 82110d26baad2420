"""Everything that a report says, as data."""

from dataclasses import asdict
from functools import cached_property
from typing import Any, Self

from eoqdeap import notebook
from eoqdeap.report.caveats import caveats
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.comparison import overview
from eoqdeap.report.tables.fronts import indicator_records
from eoqdeap.report.verdict import verdict
from eoqdeap.study.labels import labelled
from eoqdeap.text import quote


class Analysis(Statistics):
    """A study's statistics, with what a reader must know before trusting them."""

    def __repr__(self) -> str:
        return f"<Analysis {quote(self.results.name)} of {self.scope}: {self.verdict}>"

    def _repr_html_(self) -> str:
        table = overview(shown := self.labelled)
        return notebook.display(
            shown.verdict, table.headings, table.rows, [*shown.notes, f"Report in {self.folder}"]
        )

    @cached_property
    def labelled(self) -> Self:
        """As a reader sees it. Programs go by names, which a new label leaves alone."""
        results = labelled(self.results)
        return self if results is self.results else self.of(results, self.folder)

    @property
    def verdict(self) -> str:
        return " ".join(verdict(self))

    @property
    def notes(self) -> list[str]:
        return caveats(self)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.results.name,
            "notes": self.notes,
            **self._statistics(),
            "problems": [
                asdict(its)
                | {
                    "mean_rpd": None
                    if its.mean is None
                    else self.samples.rpd(its.problem, its.mean)
                }
                for its in self.samples.summaries.values()
            ],
            "t_tests": list(map(asdict, self.t_tests)),
            "run_tests": list(map(asdict, self.run_tests)),
            "anova": asdict(self.anova),
            **({"indicators": indicator_records(self)} if self.results.fronts else {}),
            "groups": {name: group._statistics() for name, group in self.groups.items()},
        }

    def _statistics(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "gaps_are_proven": self.samples.proven,
            "algorithms": list(map(asdict, self.performances)),
            "wilcoxon": list(map(asdict, self.comparisons)),
            "friedman": asdict(self.ranking),
        }
