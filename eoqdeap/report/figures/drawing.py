"""What all figures share: a style, labels that stay text, and saving."""

import io
import math
import re
import textwrap
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from eoqdeap.files.disk import write_file
from eoqdeap.report.figures.style import own_style
from eoqdeap.text import visible

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
GREY = "#C8C8C8"
COLUMN = 3.3  # inches: the narrowest of the usual journals' columns
# The dark inks come first. Each line has its own dashes and marker, so none needs colour.
_INKS = tuple(COLOURS[number] for number in (0, 1, 6, 2, 3, 4, 5))
_DASHES, _MARKERS = ("-", "--", ":", "-."), "os^DvPX*<>p"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


class Plot(NamedTuple):
    key: str  # names its files and its label
    caption: str
    figure: Figure


def canvas(
    width: float, height: float, rows: int = 1, columns: int = 1, *, shared: bool = False
) -> tuple[Figure, list[Axes]]:
    figure = Picture((width, height), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=shared, sharey=shared, squeeze=False)
    return figure, list(map(tidy_axes, panels.flat))


def tidy_axes(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#EBEBEB")
    axes.set_axisbelow(True)
    return axes


def log_scale(axes: Axes, which: str, most_ticks: int = 6) -> None:
    """With plain labels, and few ticks: typesetting and ticks are most of a figure's time."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        low, high = sorted(axis.get_view_interval())
        ticks = _log_ticks(low, high, most_ticks)
        axis.set_major_locator(FixedLocator(ticks))
        plain = all(1e-3 <= tick < 1e4 for tick in ticks)
        axis.set_major_formatter("{x:g}" if plain else FuncFormatter(_as_power))
        axis.set_minor_locator(NullLocator())


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers, and at least two however narrow the range is."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 3), (1, 2, 5), range(1, 10)):
        ticks = [t for p in powers for lead in leads if low <= (t := float(f"{lead}e{p}")) <= high]
        if len(ticks) >= min(most, 3):
            break
    if len(ticks) < 2:
        ticks = [t for t in MaxNLocator(3).tick_values(low, high) if low <= t <= high]
    return ticks[:: math.ceil(len(ticks) / most) or 1]


def _as_power(number: float, _: object) -> str:
    lead, power = f"{number:e}".split("e")
    raised = str(int(power)).translate(_RAISED)
    return f"{float(lead):g}\N{MULTIPLICATION SIGN}" * (float(lead) != 1) + f"10{raised}"


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def look(number: int) -> dict[str, Any]:
    """Of an algorithm's line. Their counts share no factor, so no two in a figure look alike."""
    styles = {"color": _INKS, "linestyle": _DASHES, "marker": _MARKERS}
    return {key: options[number % len(options)] for key, options in styles.items()}


def label(name: str, width: int = 40) -> str:
    """A user's name for Matplotlib, which would read text between dollars as a formula."""
    text = visible(name)
    if len(text) > 3 * width:  # long names tend to differ at their ends
        text = f"{text[: 2 * width - 1]}…{text[-width:]}"
    lines = [""]
    for piece in re.split(r"(?<=[ \[=_-])", text):
        if lines[-1] and len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return "\n".join(textwrap.fill(line, width) for line in lines).replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    picture = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with own_style(), warnings.catch_warnings(action="ignore"):  # about glyphs that the font lacks
        figure.savefig(picture, format=kind, dpi=dpi, metadata=undated)
    figure.set_layout_engine("none")  # the layout is settled, and is most of the work
    return picture.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_file(path, render(figure, path.suffix.lower()[1:]))
