"""Reading an export with a million lines of sales, against one with a tenth of everything."""

import csv
import random
import subprocess
import sys
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from benchmarks.support.harness import fresh_folder
from benchmarks.support.printout import table, target

FEW, MANY, LINES_PER_PRODUCT, DAYS = 100_000, 1_000_000, 100, 730
# The small export pays for the imports. Memory is what the process grows by, at its peak.
READ = """
import logging, re, sys, time, eoqdeap
logging.disable()
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
eoqdeap.load_problem(sys.argv[1], order_cost=8, holding_rate=0.2)
before, began = peak(), time.perf_counter()
problem = eoqdeap.load_problem(sys.argv[2], order_cost=8, holding_rate=0.2)
print(time.perf_counter() - began, peak() - before, sum(p.demand for p in problem.products))
"""


def sheets(lines: int) -> Iterator[tuple[str, str, Iterable[list[object]]]]:
    """Each line sells 5 units, and four lines make an order, which has the date."""
    rng, today = random.Random(1), date.today()
    items = [(f"K{n:06}", f"V{n % 40}", 3 + n % 90) for n in range(lines // LINES_PER_PRODUCT)]
    orders = lines // 4
    yield (
        "items",
        "Item,Description,Vendor,Unit cost",
        ([k, f"Part {k}", v, p] for k, v, p in items),
    )
    quotes = ([v, k, 1 + 99 * n, p - n] for k, v, p in items for n in range(2))
    yield "prices", "Vendor,Item,Min qty,Price", quotes
    sold = ([f"S{n // 4}", rng.choice(items)[0], 5, rng.randint(9, 999)] for n in range(lines))
    yield "order lines", "Order no,Item,Quantity,Unit price", sold
    days = (
        [f"S{n}", today - timedelta(1 + n * DAYS // orders), f"C{n % 999}"] for n in range(orders)
    )
    yield "orders", "Order no,Order date,Customer", days
    bins = ([k, f"{row}-1", rng.randint(0, 99), 2] for k, _, _ in items for row in "AB")
    yield "stock", "Item,Bin,On hand,Reserved", bins
    yield "open POs", "Item,Qty,Due date", ([k, 50, today + timedelta(5)] for k, _, _ in items[::3])
    yield "vendors", "Vendor,Name,Lead time (days)", ([f"V{n}", f"Firm {n}", 9] for n in range(40))


def write(path: Path, lines: int) -> Path:
    book = openpyxl.Workbook(write_only=True)
    for title, headings, rows in sheets(lines):
        if path.suffix:
            sheet = book.create_sheet(title)
            for row in (headings.split(","), *rows):
                sheet.append(row)
        else:
            path.mkdir(exist_ok=True)
            with (path / f"{title}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([headings.split(","), *rows])
    if path.suffix:
        book.save(path)
    return path


def read(small: Path, path: Path, lines: int) -> tuple[float, float]:
    output = subprocess.check_output([sys.executable, "-c", READ, small, path], text=True)
    seconds, megabytes, demand = map(float, output.split())
    if abs(demand / (5 * lines * 365 / DAYS) - 1) > 1e-3:
        raise RuntimeError(f"{path} is read with a demand of {demand}")
    return seconds, megabytes


def main() -> None:
    folder, rows = fresh_folder("exports"), []
    for form, ending in (("a folder of CSV files", ""), ("a workbook", ".xlsx")):
        small, *paths = (write(folder / f"{n}{ending}", n) for n in (4_000, FEW, MANY))
        cases = list(zip(paths, (FEW, MANY), strict=True))
        rounds = [[read(small, *case) for case in cases] for _ in range(3)]
        (short, least), (long, most) = map(min, zip(*rounds, strict=True))
        target(f"{form}: time, a million lines over a tenth", long / short, most=12)
        target(f"{form}: memory, a million lines over a tenth", most / least, most=12)
        rows.append([form, long, most])
    table(["A million lines in", "Seconds", "Peak MB"], rows)
