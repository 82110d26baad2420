"""Compile a report's paper as its first lines say."""

import re
import subprocess

from tests.lengths import needs

needs_latex = needs("pdflatex")
PDFLATEX = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape"]


def typeset(line, folder):
    done = subprocess.run(line, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def compiled(folder, *documents):
    """Their labels, once nothing is missing or sticks out of the page."""
    labels = set()
    for name in documents or ("paper", "supplement"):
        cites = r"\bibliography" in (folder / f"{name}.tex").read_text()
        for program in (PDFLATEX, *[["bibtex"], PDFLATEX] * cites, PDFLATEX):
            typeset([*program, name], folder)
        log = (folder / f"{name}.log").read_text(errors="replace")
        assert not re.findall(r".*(?:undefined|multiply|too large|Missing character).*", log)
        assert not re.findall(r"Overfull \\[hv]box \(\d\d+\..*", log)
        labels |= set(re.findall(r"\\newlabel\{(.+?)\}", (folder / f"{name}.aux").read_text()))
    return labels


def pages(document):
    log = document.with_suffix(".log").read_text(errors="replace")
    return int(re.search(r"Output written on .*\((\d+) page", log)[1])
