"""What a real Jupyter kernel shows."""

import nbformat
import pytest
from nbclient import NotebookClient

import eoqdeap

HOSTILE = "<script>$x$</script>"
CELLS = {
    "problem": "import eoqdeap\n"
    "problem = eoqdeap.generate(40)\n"
    f"first = problem.products[0].model_copy(update=dict(name={HOSTILE!r}))\n"
    "problem = problem.replace(products=[first, *problem.products[1:]])\n"
    "problem",
    "solution": "solution = eoqdeap.solve(problem)\nsolution",
    "plan": "solution.plan",
    "sweep": "sweep = eoqdeap.sweep(problem, 'capacity', [0.9, 1], factor=True)\nsweep",
    "analysis": "keys = dict(runs=3, stop=dict(generations=1), problems=[problem])\n"
    f"eoqdeap.run_experiment(keys | dict(algorithms={{{HOSTILE!r}: {{}}}}), 'out', workers=1)",
    "runs": "eoqdeap.read_runs('out')",
    "plot": "solution.plot()",
    "sweep's plot": "sweep.plot()",
}


@pytest.mark.slow
def test_results_show_as_short_tables_figures_and_progress():
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(book, timeout=200).execute()
    shown = {name: cell.outputs[-1].data for name, cell in zip(CELLS, book.cells, strict=True)}
    for name in ("plot", "sweep's plot"):
        assert shown.pop(name)["image/png"].startswith("iVBOR")
    for name, data in shown.items():
        assert len(data["text/plain"]) < 300, name
        assert 1 < data["text/html"].count("<tr>") <= 21, name
        assert "<script>" not in data["text/html"]
        assert "&lt;script&gt;$x$" in data["text/html"], name
    assert "and 20 more" in shown["problem"]["text/html"]
    [bar] = [out for out in book.cells[4].outputs if out.output_type == "display_data"]
    assert bar.data["text/plain"] == "3 of 3 runs"


def test_a_solution_has_its_trace():
    problem = eoqdeap.generate(6)
    run = eoqdeap.solve(problem, "ga", generations=20)
    evaluations, _, costs = run.trace.T
    assert len(costs) > 3 and list(costs) == sorted(costs, reverse=True)
    assert abs(costs[-1] / run.cost - 1) < 1e-12 and evaluations[-1] <= run.evaluations
    assert eoqdeap.solve(problem).trace.shape == (1, 3)
    assert eoqdeap.cost(problem, run.plan.columns).trace.shape == (0, 3)
