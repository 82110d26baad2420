import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from eoqdeap import Individual, generate, save_problem
from eoqdeap.core.compiling.dependencies import dependency_digest
from eoqdeap.core.jit import Kernel
from eoqdeap.search.registry import load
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


@pytest.mark.slow
def test_the_cache_is_reused_until_a_source_that_the_kernel_reaches_changes():
    shutil.copytree(ROOT / "eoqdeap", "eoqdeap", ignore=shutil.ignore_patterns("__pycache__"))

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM], env=environment, capture_output=True, text=True
        )
        return float(done.stdout), done.stderr.count("Compiling")

    assert run() == (7, 1)
    assert run() == (7, 0)
    for unreached in ("model/plan.py", "model/search/trade.py", "core/schema.py"):
        with Path("eoqdeap", unreached).open("a") as file:
            file.write("# edited\n")
    assert run() == (7, 0)
    cost = Path("eoqdeap/model/plain.py")
    cost.write_text(cost.read_text().replace("=product.order_cost", "=2 * product.order_cost"))
    assert run() == (14, 1)
    assert not list(Path("eoqdeap").rglob("*.nbi")), "the package's folder may be read-only"


def test_a_kernel_depends_on_the_constants_that_its_callees_import(monkeypatch):
    from eoqdeap.core.compiling import dependencies
    from eoqdeap.exact import findings, pool
    from eoqdeap.exact.built_in.intervals import scan_intervals

    def digests():
        dependencies._definition_digest.cache_clear()
        return [dependency_digest(its) for its in (scan_intervals, pool.pool_values)]

    before = digests()
    with monkeypatch.context() as patch:
        patch.setattr(findings, "COST", 1)
        changed = digests()
    assert digests() == before and changed[0] != before[0] and changed[1] == before[1]
    assert all(map(dependency_digest, Kernel.every))


WORK = """
import sys, eoqdeap
from eoqdeap.core.jit import Kernel
from eoqdeap.search.warm_up import parts_to_prove, parts_to_search, warm_up

def loaded():
    return {f"{k.__name__}{s}" for k in Kernel.every if k._made for s in k.signatures}

problem = eoqdeap.load_problem(sys.argv[1])
for parts, names in ((parts_to_prove, ["exact"]), (parts_to_search, sys.argv[2:])):
    warm_up(*parts(problem))
    before = loaded()
    for name in names:
        eoqdeap.solve(problem, name, evaluations=None if name == "exact" else 900)
    print(*(its[:40] for its in loaded() - before), end="")
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", ["warehouse", "grocer", "wholesaler", "carbon", "vendor-buyer", "common-cycle"]
)
def test_the_parts_of_a_problem_have_all_the_kernels_that_its_runs_need(example):
    presets = "ga", "ga-sa", "memetic", "sa", "pso", "de"
    line = [sys.executable, "-c", WORK, ROOT / "configs" / f"{example}.toml", *presets]
    assert subprocess.run(line, capture_output=True, text=True, check=True).stdout == ""


def compile_in(**environment):
    """The result, and what was said on the way."""
    limit = environment.pop("limit", resource.RLIM_INFINITY)
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM],
        env=os.environ | {"NUMBA_CACHE_DIR": "cache"} | environment,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert done.stdout == "7.0\n", done.stderr
    return done.stderr


@pytest.mark.slow
def test_a_full_or_damaged_cache_is_survived_and_mended():
    assert "cannot be cached" in compile_in(limit=100)
    compile_in()
    for pattern, damage in (
        ("*.nbi", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:900] + bytes(200) + data[1100:]),
    ):
        for file in Path("cache").rglob(pattern):
            file.write_bytes(damage(file.read_bytes()))
        assert "damaged" in compile_in()
        assert compile_in() == ""


@pytest.mark.slow
def test_each_processor_has_a_folder_of_its_own():
    compile_in()
    assert "Compiling" in compile_in(NUMBA_CPU_NAME="generic")
    assert len(list(Path("cache").iterdir())) == 2


@pytest.mark.slow
def test_a_plug_ins_cache_survives_a_move_and_an_import(write, command):
    plugin = """
        import numba
        @numba.njit(cache=True)
        def total(genes):
            return genes.copy().sum()
        def count(individual):
            assert total(individual.genes) == individual.genes.sum()
            return (individual,)
        """
    save_problem(generate(3), "p.toml")
    write("first/mine.py", plugin)
    solve = "solve", "p.toml", "--algorithm", "ga", "--generations", 1, "--set"
    assert command(*solve, "mutate=first/mine.py:count").returncode == 0
    Path("first").rename("second")
    script = "import eoqdeap, second.mine as m; eoqdeap.solve('p.toml', {'mutate': m.count})"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert command(*solve, "mutate=second/mine.py:count").returncode == 0

    absent = load(f"{Path('absent/mine.py').resolve()}:count", Path("second/mine.py").read_bytes())
    assert absent(Individual([(1, 2)])) == (Individual([(1, 2)]),)
