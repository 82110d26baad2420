"""Everything that a report says, as data."""

from dataclasses import asdict
from typing import Any

from eoqdeap import notebook
from eoqdeap.report.caveats import caveats
from eoqdeap.report.tables.comparison import overview
from eoqdeap.report.tables.fronts import indicator_records
from eoqdeap.report.verdict import Statistics


class Analysis(Statistics):
    """A study's statistics, with what a reader must know before trusting them."""

    def _repr_html_(self) -> str:
        table = overview(self)
        return notebook.display(
            self.verdict, table.headings, table.rows, [*self.notes, f"Report in {self.folder}"]
        )

    @property
    def notes(self) -> list[str]:
        return caveats(self)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.results.name,
            "notes": self.notes,
            **self._statistics(),
            "problems": list(map(asdict, self.samples.summaries.values())),
            "t_tests": list(map(asdict, self.t_tests)),
            **({"indicators": indicator_records(self)} if self.results.fronts else {}),
            "groups": {name: group._statistics() for name, group in self.groups.items()},
        }
