"""Forecasts: the time that they add, and what one fill rate over all units saves."""

from pathlib import Path

import numpy as np

import eoqdeap
from benchmarks.support.harness import command, fastest, fresh_folder
from benchmarks.support.printout import table, target

WEEKS = 156
KEYS = {"order_cost": 2, "holding_rate": 0.25, "lead_time_days": 14, "review_days": 7}


def history(products: int, folder: Path) -> Path:
    """Three years of weeks. Ten groups have a season each; levels drift, and sales are lumpy."""
    rng = np.random.default_rng(1)
    groups, prices = rng.integers(10, size=products), rng.lognormal(2.5, 1, products)
    seasons = 1 + 0.7 * np.cos(2 * np.pi * (np.arange(WEEKS) / 52 - groups[:, None] / 10))
    levels = np.exp(
        rng.normal(1.5, 1.5, (products, 1)) + rng.normal(0, 0.03, seasons.shape).cumsum(1)
    )
    sales = rng.poisson(levels * seasons * rng.gamma(4, 1 / 4, seasons.shape))
    weeks = np.datetime64("2024-01-01") + 7 * np.arange(WEEKS)
    lines = [",".join(["Product", "Category", "Unit cost", *map(str, weeks)])]
    for number, (group, price, sold) in enumerate(zip(groups, prices, sales, strict=True)):
        lines.append(",".join([f"P{number}", f"G{group}", f"{price + 0.1:.2f}", *map(str, sold)]))
    path = folder / f"history-{products}.csv"
    path.write_text("\n".join(lines))
    return path


def added_time(folder: Path) -> None:
    """The forecast also changes the laws, and so the proof's time. Hence the third side."""
    path, saved = history(10_000, folder), folder / "forecast.csv"
    flags = [word for key, its in KEYS.items() for word in (f"--{key.replace('_', '-')}", its)]
    flags += ["--fill-rate", "95%"]
    lines = [
        ["solve", path, *flags, "--json"],
        ["solve", path, *flags, "--json", "--forecast"],
        ["convert", path, *flags, "--out", saved],
        ["convert", path, *flags, "--out", saved, "--forecast"],
    ]
    plain, forecast, read, both = fastest(lambda line: command(*line).seconds, lines, rounds=3)
    table(
        ["10,000 products, 156 weeks", "Seconds"],
        [["solve", plain], ["solve --forecast", forecast], ["The forecast alone", both - read]],
    )
    target("Time that --forecast adds, over solve's without it", forecast / plain - 1, most=2)


def overall_fill_rate(folder: Path) -> None:
    path, rows = history(300, folder), []
    for key in ("fill_rate", "overall_fill_rate"):
        problem = eoqdeap.load_problem(path, forecast=True, **KEYS | {key: 0.95})  # type: ignore[arg-type]
        found = eoqdeap.replay(problem, periods=26).overall["plan"]
        others = found["cost"] - found["costs"]["purchase"]
        rows.append([key, f"{found['fill_rate']:.1%}", round(found["stock_value"]), round(others)])
    table(["95% as", "Reached", "Stock value", "Ordering and holding, a year"], rows)


def main() -> None:
    folder = fresh_folder("forecasts")
    added_time(folder)
    overall_fill_rate(folder)
