"""The planner's commands: solve, cost, replay, convert and generate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import eoqdeap
from eoqdeap.cli.options import (
    OWN_PANEL,
    Json,
    Settings,
    parse_number,
    parse_settings,
    parse_sweep,
)
from eoqdeap.cli.reading import read_with_flags, reads_problem
from eoqdeap.cli.terminal import show_json, show_toml, tell
from eoqdeap.cli.waiting import showing_activity
from eoqdeap.text import quote

if TYPE_CHECKING:
    from eoqdeap.api.replayed import Replay
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.swept import Sensitivity, Sweep
    from eoqdeap.problems import AnyProblem

ProblemFile = Annotated[
    Path,
    typer.Argument(
        metavar="PROBLEM",
        help="A TOML file; a table, as CSV, xlsx, xls or ods; or a folder of tables.",
    ),
]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Save the result as .csv or .xlsx; a plan also as .html, and a sweep as .tex. "
        "Repeatable.",
    ),
]
Orders = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write today's purchase orders, as .xlsx or .csv."),
]
ProblemOut = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Save as .toml, .csv or .xlsx. Without it, TOML is printed."),
]


@reads_problem
def solve(
    problem_file: ProblemFile,
    *,
    flags: dict[str, Any],
    algorithm: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A built-in algorithm, such as ga, or your FILE.toml. The default, exact, "
            "proves its plan.",
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="A metaheuristic's random seed; 1 by default.")
    ] = 1,
    generations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N generations; 200 by default.")
    ] = None,
    evaluations: Annotated[
        float | None, typer.Option(metavar="N", help="Stop after evaluating N plans.")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Stop after S seconds; for exact, 60 by default."),
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Stop within this share of the best possible cost.",
        ),
    ] = None,
    points: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="With several objectives: the most plans to find. By default 50 for exact, "
            "and otherwise 100.",
            rich_help_panel=OWN_PANEL,
        ),
    ] = None,
    point: Annotated[
        str | None,
        typer.Option(
            metavar="N|knee",
            help="With several objectives: show, save or draw this one plan. The knee is "
            "the best compromise.",
            rich_help_panel=OWN_PANEL,
        ),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    orders: Orders = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the result as .png, .svg or .pdf.")
    ] = None,
    plot_product: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Show this product in --plot; repeatable."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A:B:N",
            help="Solve at N values from A to B: capacity=400:1200:9, demand=80%:120%:5 "
            "or service_level=90%:99.9%:10. Repeat it to change one key at a time.",
        ),
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="FILE", help="List what has changed since this plan.")
    ] = None,
    keep_within: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="Keep a previous quantity that costs at most this much more than the best "
            "one; 1% by default.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Find the best order plan, and today's purchase orders."""
    from eoqdeap.api.solution import check_outputs
    from eoqdeap.api.sweeps import Span, sweep_each
    from eoqdeap.api.swept import LATEX
    from eoqdeap.failures import plugin_errors_explained
    from eoqdeap.files.cells.sources import tables_in
    from eoqdeap.files.whole.models import states_whole_model
    from eoqdeap.model import overall
    from eoqdeap.model.variants import target_named
    from eoqdeap.problems import has_front

    decimal, built_in = flags.get("decimal"), not (sweep and states_whole_model(problem_file))
    spans = [Span(*parse_sweep(text, decimal, built_in=built_in)) for text in sweep or ()]
    swept_alone = spans[0].key.replace("-", "_") if built_in and len(spans) == 1 else ""
    target = swept_alone if swept_alone == overall.KEY else target_named(swept_alone)
    if stands_in := bool(target and target not in flags):
        # The sweep sets it, so nobody need warn of its lack.
        flags = {str(target): "99%" if target == overall.KEY else ["99%"]} | flags
    problem, inputs = read_with_flags(problem_file, flags)
    if previous and sweep:
        raise eoqdeap.InputError("--previous is for one plan, so it takes no --sweep")
    if keep_within and not previous:
        raise eoqdeap.InputError("--keep-within needs --previous")
    inputs += [previous, *tables_in(previous)] if previous else []
    check_outputs(None, plot, inputs)
    for path in out or []:
        check_outputs(path, None, inputs, also=LATEX if sweep else ".html")
    if orders and (sweep or (has_front(problem) and point is None)):
        raise eoqdeap.InputError(
            "--orders is for one plan, so it takes no --sweep, and of a front one --point"
        )
    _check_orders(orders, out, problem, inputs)
    if plot_product and (sweep or not plot):
        raise eoqdeap.InputError("--plot-product needs --plot, and no --sweep")
    if point is not None and not has_front(problem):
        raise eoqdeap.InputError("--point needs several objectives; add one with --minimize")
    if point is not None and not (point.isdecimal() or point.lower() == "knee"):
        raise eoqdeap.InputError(f"--point: expected a point's number, or knee; got {quote(point)}")
    if plot_product and has_front(problem) and point is None:
        raise eoqdeap.InputError("--plot-product is for one plan; choose one with --point")
    for name in plot_product or []:
        problem.index(name)
    options: dict[str, Any] = {
        "algorithm": algorithm,
        "parameters": parse_settings(settings),
        "seed": seed,
        "points": points,
    }
    options |= {
        "generations": generations,
        "evaluations": evaluations,
        "seconds": seconds,
        "gap": gap,
    }
    options |= {"previous": previous} if previous else {}
    if keep_within:
        options["keep_within"] = parse_number("keep_within", "keep_within", keep_within, decimal)
    result: Solution | Sweep | Sensitivity
    with plugin_errors_explained(), showing_activity():
        if sweep:
            swept = sweep_each(problem, spans, options, is_base=not stands_in)
            result = swept if len(spans) > 1 else swept.sweeps[0]
        else:
            result = eoqdeap.solve(problem, **options)
        if not sweep and has_front(problem):
            result = _chosen(result, point)
    _deliver(result, out, orders, json=json)
    if plot:
        result.plot(plot, *filter(None, [plot_product]))
        tell(f"Wrote {plot}")


@reads_problem
def cost(
    problem_file: ProblemFile,
    plan_file: Annotated[
        Path,
        typer.Argument(
            metavar="PLAN",
            help="A table with each product's order quantity, and its reorder point or backorder. "
            "Min and Max serve too, and so do the decisions of your own model.",
        ),
    ],
    *,
    flags: dict[str, Any],
    out: Out = None,
    orders: Orders = None,
    json: Json = False,
) -> None:
    """Price a plan of your own, and say what the optimum would save."""
    from eoqdeap.api.solution import check_outputs
    from eoqdeap.files.cells.sources import tables_in

    problem, inputs = read_with_flags(problem_file, flags)
    inputs = [*inputs, plan_file, *tables_in(plan_file)]
    for path in out or []:
        check_outputs(path, None, inputs, also=".html")
    _check_orders(orders, out, problem, inputs)
    with showing_activity():
        priced = eoqdeap.cost(
            problem, plan_file, encoding=flags.get("encoding"), decimal=flags.get("decimal")
        )
    _deliver(priced, out, orders, json=json)


@reads_problem
def replay(
    problem_file: ProblemFile,
    policy_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[POLICY]",
            help="A table with today's order quantities and reorder points, to compare with. By "
            "default they are taken from PROBLEM, if it has any.",
        ),
    ] = None,
    *,
    flags: dict[str, Any],
    periods: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Replay the last N weeks or months; by default 40% of the history, up to a year.",
        ),
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also write .csv, .xlsx or .html. Repeatable."),
    ] = None,
    json: Json = False,
) -> None:
    """See what service the plan would have given on your past sales."""
    from eoqdeap.api.solution import check_outputs
    from eoqdeap.files.cells.sources import tables_in
    from eoqdeap.files.plans import states_policy
    from eoqdeap.files.tables.dialect import Dialect

    problem, inputs = read_with_flags(problem_file, flags)
    inputs += [policy_file, *tables_in(policy_file)] if policy_file else []
    for path in out or []:
        check_outputs(path, None, inputs, also=".html")
    options: dict[str, Any] = {key: flags.get(key) for key in ("encoding", "decimal")}
    with showing_activity():
        if not policy_file:
            tables = (path for path in inputs[:2] if path.suffix.lower() != ".toml")
            table = next(tables, None)
            policy_file = table if table and states_policy(table, Dialect(**options)) else None
        replayed = eoqdeap.replay(problem, policy_file, periods=periods, **options)
    _deliver(replayed, out, None, json=json)


@reads_problem
def convert(problem_file: ProblemFile, *, flags: dict[str, Any], out: ProblemOut = None) -> None:
    """Save a table as it was read, to check it or to keep it."""
    from eoqdeap.files.disk import refuse_to_overwrite

    problem, inputs = read_with_flags(problem_file, flags)
    refuse_to_overwrite([out] if out else [], inputs)
    _deliver_problem(problem, out)


def generate(
    products: Annotated[
        int, typer.Option(metavar="N", help="How many products; 10 by default.")
    ] = 10,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same problem.")
    ] = 1,
    kind: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="The kind of demand: steady, decay, random, poisson, fuzzy or mixed.",
        ),
    ] = "steady",
    out: ProblemOut = None,
) -> None:
    """Write a random problem, with too little warehouse space."""
    _deliver_problem(eoqdeap.generate(products, seed, kind), out)


def _chosen(front: Any, point: str | None) -> "Solution":
    if point is not None:
        return front.point(point)  # type: ignore[no-any-return]
    _ = front.true_front  # while the wait is still shown
    return front  # type: ignore[no-any-return]


def _deliver_problem(problem: "AnyProblem", out: Path | None) -> None:
    from eoqdeap.files.saving import problem_as_toml

    if out:
        eoqdeap.save_problem(problem, out)
        tell(f"Wrote {out}")
    else:
        show_toml(problem_as_toml(problem))


def _check_orders(
    orders: list[Path] | None, out: list[Path] | None, problem: "AnyProblem", inputs: list[Path]
) -> None:
    from eoqdeap.api.solution import check_orders

    for path in orders or []:
        check_orders(path, problem, inputs)
        if path.resolve() in map(Path.resolve, out or []):
            raise eoqdeap.InputError(f"{path}: --out and --orders need a file each")


def _deliver(
    result: "Solution | Sweep | Sensitivity | Replay",
    out: list[Path] | None,
    orders: list[Path] | None,
    *,
    json: bool,
) -> None:
    from eoqdeap.api.replayed import Replay
    from eoqdeap.cli import printout

    if json:
        show_json(result.to_json())
    elif isinstance(result, eoqdeap.Solution):
        printout.show_solution(result)
    elif isinstance(result, Replay):
        printout.show_replay(result)
    else:
        printout.show_sweep(result)
    for path in out or []:
        result.save(path)
        tell(f"Wrote {path}")
    for path in orders or []:
        assert isinstance(result, eoqdeap.Solution), "a sweep is refused beforehand"
        result.save_orders(path)
        tell(f"Wrote {path}")
