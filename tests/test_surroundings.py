import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest

from eoqdeap import generate, load_problem, save_problem, solve
from tests.problems import WAREHOUSE, simple


def test_threads_save_into_one_folder():
    def save(number):
        save_problem(simple(name=f"p{number}"), f"p{number}.toml")
        return load_problem(f"p{number}.toml").products[0].name

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(save, range(300))) == [f"p{number}" for number in range(300)]


def test_threads_solve_as_one_does():
    def plan(job):
        seed, algorithm = job
        keys = {} if algorithm == "exact" else {"seed": seed, "evaluations": 400}
        return solve(generate(5, seed=seed), algorithm, **keys).plan

    jobs = [(seed, name) for seed in range(3) for name in ("exact", "ga", "sa", "de", "cma-es")]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plan, jobs)) == list(map(plan, jobs))


@pytest.mark.slow
def test_threads_solve_before_anything_is_compiled(tmp_path):
    script = """if True:
        from concurrent.futures import ThreadPoolExecutor
        from eoqdeap import generate, solve
        cost = lambda size: solve(generate(size, seed=size)).cost
        print(list(ThreadPoolExecutor(4).map(cost, [2, 3, 40, 4, 50, 5])))"""
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment)
    expected = [solve(generate(size, seed=size)).cost for size in [2, 3, 40, 4, 50, 5]]
    assert json.loads(done.stdout) == pytest.approx(expected)
    assert any(tmp_path.glob("eoqdeap/*/kernels/*/intervals.scan_intervals-*"))


def test_the_users_matplotlib_settings_change_no_figure_and_are_kept():
    solution = solve(simple())
    solution.plot("usual.svg")
    settings = {"text.usetex": True, "font.size": 40, "savefig.bbox": "tight", "axes.grid": True}
    with matplotlib.rc_context(settings | {"font.family": "no such font"}):
        solution.plot("own.svg")
        assert matplotlib.rcParams["font.size"] == 40
    assert Path("own.svg").read_bytes() == Path("usual.svg").read_bytes()


@pytest.mark.slow
def test_a_back_end_that_is_not_installed_breaks_no_figure(command):
    done = command("solve", WAREHOUSE, "--plot", "p.svg", env=os.environ | {"MPLBACKEND": "lost"})
    assert (done.returncode, Path("p.svg").exists()) == (0, True)


def test_numba_switched_off_is_named(command):
    done = command("solve", WAREHOUSE, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (done.returncode, "NUMBA_DISABLE_JIT" in done.stderr) == (2, True)
