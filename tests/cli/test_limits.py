"""Past a limit comes a quick, clear refusal, within a cap on memory and processor time."""

import json
import os
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

from eoqdeap import generate, limits, save_problem

# One process runs all the cases: starting it costs more than they do.
PROGRAM = """
import json, sys
from typer.testing import CliRunner
from eoqdeap.cli import app
results = [CliRunner().invoke(app, line.split(), catch_exceptions=False) for line in sys.argv[1:]]
print(json.dumps([(result.exit_code, result.stderr) for result in results]))
"""
HEADER = "product,demand,order_cost,min_qty,price\n"
STUDY = "problems = [{ generate = { products = %d, count = %d } }]\nruns = %d\n[algorithms.ga]\n"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def test_every_limit_refuses(write):
    with Path("huge.csv").open("wb") as sparse:
        sparse.truncate(8 * 2**30)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        bomb.writestr("xl/sharedStrings.xml", bytes(limits.UNPACKED_BYTES + 1))
    save_problem(generate(500), "p.toml")
    levels = list(range(2, 200))
    files = {
        "wide.csv": HEADER + "a," * 100_000 + "a",
        "long.csv": HEADER + "\n" * limits.ROWS + "a,1,1,0,1",
        "products.csv": HEADER + "".join(f"p{n},1,1,0,1\n" for n in range(limits.PRODUCTS + 1)),
        "tiers.csv": HEADER + "".join(f"a,1,1,{n},1\n" for n in range(limits.TIERS + 1)),
        "magnitude.csv": HEADER + "a,1,1e16,0,1",
        "lists.toml": "a = " + "[" * 100_000,
        "keys.toml": "a" + ".a" * 100_000 + " = 1",
    }
    studies = {
        "jobs.toml": STUDY % (2, 10, 10**9),
        "generated.toml": STUDY % (100_000, 10_000, 1),
        "grid.toml": STUDY % (2, 1, 1)
        + f"grid = {{ population = {levels}, select.size = {levels} }}",
    }
    lines = [
        *(f"solve {write(name, text)}" for name, text in files.items()),
        *(f"run {write(name, text)}" for name, text in studies.items()),
        "solve huge.csv",
        "solve bomb.xlsx",
        "solve p.toml --inflation 99%  --horizon 1000",
        "solve p.toml --algorithm ga --set population=100000",
        "solve p.toml --algorithm ga-sa --set improve.cooling=0.99999999999",
        "solve p.toml --sweep capacity=1:2:1000000000",
        "generate --products 1000000000",
    ]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *lines],
        capture_output=True,
        text=True,
        env=environment,
        preexec_fn=cap,
    )
    assert done.returncode == 0, done.stderr
    for line, (status, message) in zip(lines, json.loads(done.stdout), strict=True):
        assert status == 2, line
        assert "limit of" in message, line
