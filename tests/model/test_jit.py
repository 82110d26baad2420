import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.problems import ROOT

# `best_backorder` lives in another file than the cost that it calls.
PROGRAM = """
import logging
logging.basicConfig(level="INFO")
from eoqdeap import Problem
from eoqdeap.model.backorder import best_backorder
from eoqdeap.model.records import pack
problem = Problem(products=[dict(name="a", demand=10, order_cost=7, tiers=[dict(price=0)])])
print(best_backorder(pack(problem)[0], 10, 0.0, 0.0, 1e9)[1])
"""


def test_the_cache_is_reused_until_any_kernel_source_changes():
    shutil.copytree(ROOT / "eoqdeap", "eoqdeap", ignore=shutil.ignore_patterns("__pycache__"))

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM], env=environment, capture_output=True, text=True
        )
        return float(done.stdout), done.stderr.count("Compiling")

    assert run() == (7, 1)
    assert run() == (7, 0)
    cost = Path("eoqdeap/model/cost.py")
    cost.write_text(cost.read_text().replace("=product.order_cost", "=2 * product.order_cost"))
    assert run() == (14, 1)
    assert not list(Path("eoqdeap").rglob("*.nbi")), "the package's folder may be read-only"
