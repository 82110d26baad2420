"""Starter files, so that an installed package needs no checkout."""

from pathlib import Path

from eoqdeap.api.planning import load_problem, save_problem
from eoqdeap.api.solution import PathLike
from eoqdeap.files.disk import write_file
from eoqdeap.version import PACKAGE

WORKBOOK = "prices.xlsx"


def init(folder: PathLike = ".") -> dict[Path, bool]:
    """Write example configs, operators and a workbook. False marks a file that was there before."""
    # A wheel carries the folders inside the package; a checkout has them beside it.
    home = PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parent
    written = {}
    patterns = "configs/*.*", "configs/*/*.csv", "operators/*.py"
    for source in (path for pattern in patterns for path in sorted(home.glob(pattern))):
        target = Path(folder, source.relative_to(home))
        written[target] = not target.exists()
        if written[target]:
            write_file(target, source.read_bytes())
    workbook = Path(folder, WORKBOOK)
    written[workbook] = not workbook.exists()
    if written[workbook]:
        save_problem(load_problem(home / "configs" / "warehouse.toml"), workbook)
    return written
