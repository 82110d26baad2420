import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from eoqdeap import generate, load_problem, save_problem
from tests.problems import WAREHOUSE

PRODUCT = '[[products]]\nname = "Valve"\norder_cost = 5\ntiers = [{ price = 3 }]\n'


def test_solve_prints_a_proven_plan_within_80_columns(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    problem = load_problem(WAREHOUSE)
    names = ["[bold]x[/bold] \x1b[2J :smile:", "long name " * 15, "漢" * 50]
    renamed = [dict(p) | {"name": name} for p, name in zip(problem.products, names, strict=False)]
    save_problem(problem.replace(products=renamed, horizon=3, capacity=5), "p.toml")
    printed = cli("solve", "p.toml").stdout
    assert max(map(len, printed.splitlines())) <= 80
    assert "\x1b" not in printed
    for part in (
        "[bold]x[/bold]",
        "on time",
        "Shortage",
        "over 3 years",
        "One more unit",
        "Proven best",
    ):
        assert part in " ".join(printed.split())


def test_json_holds_the_agreed_keys_and_adds_up(cli):
    solved = cli("solve", WAREHOUSE, "--algorithm", "ga", "--seed", 3, "--generations", 2, "--json")
    assert (solved["algorithm"], solved["seed"], solved["feasible"]) == ("ga", 3, True)
    assert solved["gap"] == pytest.approx(1 - solved["lower_bound"] / solved["cost"])
    assert solved["cost"] == pytest.approx(
        sum(sum(line["costs"].values()) for line in solved["plan"])
    )
    assert {"space_used", "budget_used", "evaluations", "seconds"} <= solved.keys()
    assert {"product", "order", "backorder", "cost"} <= solved["plan"][0].keys()


def test_cost_says_what_the_optimum_saves_and_names_broken_rules(cli, write):
    table = write("p.csv", "product,demand,price,space\nValve,1200,30,2")
    flags = "--order-cost", "150", "--holding-rate", "20%", "--capacity", "900"
    plan = write("plan.csv", "product,order\nValve,100")
    priced = cli("cost", table, plan, *flags, "--json")
    assert priced["saving"] == pytest.approx(1800 + 300 - 150 * 1200 / 245 - 3 * 245)
    assert "The optimum would save 630.31 a year" in cli("cost", table, plan, *flags).stdout
    for order, rule in ((500, "capacity"), (0, "minimum order")):
        broken = cli(
            "cost", table, write("plan.csv", f"product,order\nValve,{order}"), *flags, "--json"
        )
        assert (broken["feasible"], broken["gap"]) == (False, None)
        assert rule in broken["violations"][0]
        assert rule in cli("cost", table, plan, *flags).stdout


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("demnad = 5", "product 'Valve': demnad: unknown key; did you mean 'demand'?"),
        (
            "demand = -5",
            "p.toml: product 'Valve': demand: expected a number greater than or equal to 0, got -5",
        ),
        ("demand = nan", "p.toml: product 'Valve': demand: expected a finite number, got nan"),
        ("demand = ", "p.toml: not valid TOML"),
    ],
)
def test_a_bad_problem_exits_2_with_file_product_and_key(keys, message, cli, write):
    result = cli("solve", write("p.toml", PRODUCT + keys), "--json", status=2)
    assert message in result.stderr
    assert not result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve none.toml", "none.toml: cannot read it"),
        ("solve p.csv --capacity -1", "capacity: expected a number greater than 0"),
        ("solve p.csv --capacity 1,200", "--capacity: is '1,200' 1200 or 1.2"),
        ("solve p.csv --holding-rate 25", "Then write 25% or 0.25"),
        ("solve p.csv --algorithm memtic", "did you mean 'memetic'"),
        ("solve p.csv --algorithm ga --set mutate.rate", "expected KEY=VALUE"),
        ("solve p.csv --algorithm ga --seed -1", "seed: expected"),
        ("solve p.csv --seconds 0", "seconds: expected"),
        ("solve p.csv --out plan.doc", "ends in .csv"),
        ("solve p.csv --out ./p.csv", "never overwritten"),
        ("solve p.csv --out link.csv", "never overwritten"),
        ("solve p.csv --plot a.png --plot-product P9", "no product 'P9'"),
        ("solve p.csv --sweep capacity=1:2", "expected the form"),
        ("solve p.csv --sweep capcity=1:2:3", "did you mean 'capacity'"),
        ("solve p.csv --sweep capacity=1:2:3 --sweep capacity=3:4:3", "is swept twice"),
        ("solve p.csv --cost a=order^2", "**"),
        ("solve p.csv --cost a=order²", "**"),
        ("generate --products 0", "products: expected 1"),
        ("run none.toml --workers 0", "workers: expected 1"),
        ("report .", "expected a run's folder"),
        ("operators --check nothing", "unknown operator"),
    ],
)
def test_bad_usage_exits_2(arguments, message, cli):
    save_problem(generate(2), "p.csv")
    Path("link.csv").symlink_to("p.csv")
    before = Path("p.csv").read_bytes()
    assert message in cli(*arguments.split(), status=2).stderr
    assert Path("p.csv").read_bytes() == before


@pytest.mark.parametrize("algorithm", ["exact", "ga"])
def test_no_feasible_plan_exits_3(algorithm, cli):
    result = cli("solve", WAREHOUSE, "--budget", 100, "--algorithm", algorithm, status=3)
    assert "budget 100 is too small by" in result.stderr


def test_a_plug_ins_prints_and_exceptions_stay_off_stdout(cli, write):
    write("mine.py", "def talk(individual, by=1):\n    print(1 / by)\n    return (individual,)")
    arguments = (
        "solve",
        WAREHOUSE,
        "--algorithm",
        "ga",
        "--generations",
        1,
        "--set",
        "mutate=mine.py:talk",
    )
    assert cli(*arguments, "--json")["feasible"]
    failed = cli(*arguments, "--set", "mutate.by=0", status=1)
    assert "ZeroDivisionError: division by zero (mine.py, line 2)" in failed.stderr


def test_a_sweep_tabulates_and_plots_the_optimum(cli):
    arguments = "solve", WAREHOUSE, "--sweep", "budget=1000:81000:5"
    assert "no plan" in cli(*arguments, "--out", "sweep.csv", "--plot", "sweep.svg").stdout
    first, *rest = csv.DictReader(Path("sweep.csv").read_text().splitlines())
    costs = [float(row["cost"]) for row in rest]
    assert (first["cost"], rest[0]["budget"], costs) == ("", "21000", sorted(costs, reverse=True))
    assert costs[0] == round(cli("solve", WAREHOUSE, "--budget", 21000, "--json")["cost"], 2)
    assert "no feasible plan" in Path("sweep.svg").read_text()


def test_a_plot_shows_breaks_lateness_and_the_chosen_point(cli):
    cli("solve", WAREHOUSE, "--plot", "plan.svg", "--plot-product", "Circulation pump")
    picture = Path("plan.svg").read_text()
    assert all(
        part in picture for part in ("price break", "paid late", "the plan's order", "holding")
    )
    assert picture.count("Order quantity") == 1


def test_generate_prints_or_writes_the_same_problem(cli, write):
    printed = write("printed.toml", cli("generate", "--products", 3, "--seed", 9).stdout)
    cli("generate", "--products", 3, "--seed", 9, "--out", "p.xlsx")
    assert load_problem(printed) == load_problem("p.xlsx") == generate(3, 9)


def test_init_keeps_existing_files_and_operators_lists_the_examples(cli, write):
    mine = write("configs/paper.toml", "mine")
    assert "kept  configs/paper.toml" in cli("init").stdout
    assert mine.read_text() == "mine"
    assert load_problem("prices.xlsx") == load_problem(WAREHOUSE)

    write("operators/trap.py", "raise SystemExit\ndef harsh(cost, loads, power=2): ...")
    listed = {one["name"]: one for one in cli("operators", "--json")}
    assert listed["operators/trap.py:harsh"]["kind"] == "penalty"
    assert listed["operators/boltzmann.py:Boltzmann"]["parameters"]["cooling"] == "0.95"
    assert "start_temperature=8.0" in cli("operators").stdout
    assert cli("operators", "--check", "operators/nudge.py:nudge").stdout.count("ok ") == 5
    write("bad.py", "def bare(individual):\n    return individual")
    assert "FAILED" in cli("operators", "--check", "bad.py:bare", status=2).stdout


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["solve", "--help"]])
def test_help_loads_no_heavy_library(arguments):
    line = [sys.executable, "-X", "importtime", "-m", "eoqdeap", *arguments]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    loaded = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "scipy", "matplotlib"}


def test_a_later_command_compiles_nothing_and_copes_with_an_ascii_terminal(command):
    problem = generate(30, seed=4).replace(budget=100_000)
    save_problem(
        problem.replace(products=[dict(p) | {"name": f"ö{p.name}"} for p in problem.products]),
        "p.toml",
    )
    options = {"env": os.environ | {"PYTHONIOENCODING": "ascii"}}
    done = command("solve", "p.toml", "--algorithm", "memetic", **options)
    assert (done.returncode, done.stderr) == (0, "")
    assert (
        json.loads(command("solve", "p.toml", "--json", **options).stdout)["plan"][0]["product"]
        == "öP1"
    )
    assert 'name = "öP1"' in command("convert", "p.toml", encoding="utf-8", **options).stdout
