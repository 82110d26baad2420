"""What all figures share: a style, labels that stay text, and saving."""

import io
import textwrap
import warnings
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from eoqdeap.files.disk import write_file
from eoqdeap.text import shorten, visible

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
GREY = "#C8C8C8"


def canvas(
    width: float, height: float, rows: int = 1, columns: int = 1, *, shared: bool = False
) -> tuple[Figure, list[Axes]]:
    figure = Figure((width, height), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=shared, sharey=shared, squeeze=False)
    return figure, list(map(tidy_axes, panels.flat))


def tidy_axes(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#EBEBEB")
    axes.set_axisbelow(True)
    return axes


def log_scale(axes: Axes, which: str) -> None:
    """With plain labels, and few ticks: typesetting and ticks are most of a figure's time."""

    def spell(number: float, _: object) -> str:
        return f"{number:,g}" if 1e-3 <= number < 1e6 else f"{number:.0e}"

    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(FuncFormatter(spell))
        axis.set_minor_locator(NullLocator())


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def label(name: str, width: int = 40) -> str:
    """A user's name for Matplotlib, which would read text between dollars as a formula."""
    return textwrap.fill(shorten(visible(name), 3 * width), width).replace("$", r"\$")


def render(figure: Figure, kind: str) -> bytes:
    picture = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # Text stays text, in fonts that journals accept.
    style = matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": "eoqdeap", "pdf.fonttype": 42}
    )
    with style, warnings.catch_warnings(action="ignore"):  # about glyphs that the font lacks
        figure.savefig(picture, format=kind, dpi=150, metadata=undated)
    figure.set_layout_engine("none")  # the layout is settled, and is most of the work
    return picture.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_file(path, render(figure, path.suffix.lower()[1:]))
