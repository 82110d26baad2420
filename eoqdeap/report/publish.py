"""Write a report's files, and lose none that its reader has edited."""

import hashlib
import logging
from pathlib import Path

from eoqdeap.files.disk import read_bytes, write_file
from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.contents import Contents, in_wholes
from eoqdeap.report.documents.latex_tables import LatexTable
from eoqdeap.report.documents.markdown import markdown
from eoqdeap.report.documents.page import PAGE, page
from eoqdeap.report.documents.paper import EDITABLE, POSSIBLE_FILES, paper_files
from eoqdeap.report.documents.references import as_text, cited
from eoqdeap.report.figures.drawing import save
from eoqdeap.report.figures.style import print_style
from eoqdeap.report.figures.tuning import tuning_plots
from eoqdeap.report.tables import tuning as tuning_tables
from eoqdeap.study.folder import RESOLVED
from eoqdeap.study.tuning.tuner import Tuning

log = logging.getLogger(__name__)


def publish_report(analysis: Analysis) -> None:
    analysis = analysis.labelled
    folder, contents = analysis.folder, Contents.of(analysis)
    methods = list(map(as_text, contents.methods))
    files: dict[str, str | bytes] = {}
    files[PAGE] = page(
        PAGE, **vars(contents), by_group_wholes=in_wholes(contents.by_group), paragraphs=methods,
        citations=cited(contents.methods), resolved=RESOLVED,
        best_plan_wholes=in_wholes(contents.best_plans),
    )  # fmt: skip
    for key, _, svg, pdf in contents.figures:
        files |= {f"figures/{key}.svg": svg, f"figures/{key}.pdf": pdf}
    paragraphs = [analysis.verdict, f"{analysis.scope}.", *analysis.notes, *methods]
    files["summary.md"] = markdown(analysis.results.name, paragraphs, contents.tables)
    for name, source in paper_files(contents).items():
        if name in EDITABLE:
            _write_unless_edited(folder / name, source)
        else:
            files[name] = source

    for name, content in files.items():
        write_file(folder / name, content)
    # A figure or table of an earlier report must not pass for one of this.
    for name in POSSIBLE_FILES - files.keys():
        (folder / name).unlink(missing_ok=True)


def _write_unless_edited(path: Path, source: str) -> None:
    body = source.encode(errors="backslashreplace")
    while _is_edited(path):
        kept, path = path, path.with_stem(f"{path.stem}.new")
        log.warning("%s is not as eoqdeap wrote it, so it stays; see %s", kept, path.name)
    write_file(path, _stamp(body) + b"\n" + body)


def _is_edited(path: Path) -> bool:
    if not path.is_file():
        return False
    stamp, _, written = read_bytes(path).partition(b"\n")
    return stamp != _stamp(written)


def _stamp(body: bytes) -> bytes:
    digest = hashlib.sha256(body).hexdigest()[:12]
    return f"% Written by eoqdeap ({digest}), which will not overwrite it once edited.".encode()


def publish_tuning(tuning: Tuning, confirmation: Analysis, folder: Path) -> None:
    confirmation = confirmation.labelled
    pictures = ""
    for kind in ("svg", "pdf"):
        (folder / f"progress.{kind}").unlink(missing_ok=True)  # of a race before this tuning
    with print_style():
        for key, caption, figure in tuning_plots(tuning.findings):
            pictures += f"\n![{key}]({key}.svg)\n\n{caption}\n"
            for kind in ("svg", "pdf"):
                save(figure, folder / f"{key}.{kind}")
    mattered, *others = tuning_tables.method_tables(tuning)
    write_file(folder / "responses.tex", LatexTable([mattered]).source(floating=True))
    summary = markdown(
        confirmation.results.name,
        [tuning.outcome, confirmation.verdict, *confirmation.notes],
        [mattered, tuning_tables.confirmation(tuning), *others],
    )
    write_file(folder / "summary.md", summary + pictures)
