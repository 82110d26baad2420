import sys
from pathlib import Path

import pytest

import eoqdeap
from eoqdeap import InputError, generate, solve
from eoqdeap.search import registry
from eoqdeap.search.config import configure, expand

PLUGIN = """
    def shift(individual, *, problem, by=1):
        individual[0] = individual[0][0] + by, 0
        return (individual,)
    def no_arguments():
        pass
    def needy(individual, strength):
        pass
"""


def config(keys, *changes):
    return configure("x", keys, Path(), *changes, inputs=[]).as_config()


def test_the_presets_have_the_articles_tuned_values():
    ga, hybrid = config({"preset": "ga"}), config({"preset": "ga-sa"})
    assert (ga["crossover_rate"], ga["mutate"]["rate"], ga["population"], ga["improve"]) == (
        0.75,
        0.05,
        150,
        [],
    )
    assert (hybrid["crossover_rate"], hybrid["mutate"]["rate"], hybrid["population"]) == (
        0.45,
        0.0162,
        75,
    )
    assert {"start_temperature": 8, "end_temperature": 2.5, "cooling": 0.9}.items() <= hybrid[
        "improve"
    ].items()


def test_use_replaces_a_slot_and_other_keys_change_its_parameters():
    assert config({"preset": "ga-sa", "mutate": {"use": "neighbour"}})["mutate"]["rate"] == 0.05
    changed = config({"preset": "ga-sa", "improve": {"cooling": 0.5}})["improve"]
    assert (changed["cooling"], changed["start_temperature"]) == (0.5, 8)


def test_dotted_keys_reach_into_lists_and_apply_after_use():
    changes = {
        "select.size": 7,
        "select.use": "tournament",
        "improve.trade.moves": 3,
        "improve.sweeps": 2,
    }
    changed = config({"preset": "memetic", "population": 93.75}, changes)
    assert (changed["select"]["size"], changed["population"]) == (7, 94)
    assert (changed["improve"][0]["sweeps"], changed["improve"][1]["moves"]) == (2, 3)


def test_a_grid_expands_to_named_variants():
    grid = {"mutate": {"rate": [0.01, 0.1]}, "select": ["rank", {"use": "tournament", "size": 2}]}
    variants = expand("ga", {"grid": grid}, Path(), [])
    assert [variant.name for variant in variants] == [
        f"ga[mutate.rate={rate}, select={select}]"
        for rate in (0.01, 0.1)
        for select in ("rank", "tournament(size=2)")
    ]
    assert variants[-1].as_config()["mutate"] == {"use": "neighbour", "rate": 0.1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "ga_sa"}, "did you mean 'ga-sa'"),
        ({"populaton": 5}, "did you mean 'population'"),
        ({"population": 1}, "population: expected a number greater than or equal to 2"),
        (
            {"select": "tournment"},
            "select: unknown operator 'tournment'; did you mean 'tournament'",
        ),
        ({"mutate": {"rat": 0.1}}, "no parameter 'rat'; did you mean 'rate'"),
        ({"mutate": {"rate": 2}}, "rate: expected a number less than or equal to 1"),
        ({"mutate": "roulette"}, "an operator for select"),
        ({"select": ["rank"]}, "only mutate and improve take a list"),
        ({"improve": {"cooling": 0.5}}, "the slot is empty"),
        ({"select": "deap.tools:selRoulette"}, "favours the worst .* 'roulette'"),
        ({"select": "deap.tools.selection:selStochasticUniversalSampling"}, "favours the worst"),
        ({"select": "deap.tools:selTournament"}, "needs a value for 'tournsize'"),
        ({"mutate": "deap.tools:mutFlipBit"}, "does not fit a plan.* mutGaussian"),
        ({"loop": "deap.algorithms:eaGenerateUpdate"}, "use the preset cma-es"),
        ({"loop": "deap.algorithms:eaSimple"}, "needs a value for 'cxpb'"),
        ({"loop": "psp"}, "loop: unknown operator 'psp'; did you mean 'pso'"),
        ({"preset": "de", "weight": 0.3}, "did you mean 'loop.weight'"),
        ({"loop": "random"}, "an operator for init"),
        ({"preset": "de", "population": 3}, "population: expected a number greater .* 4"),
        ({"crossover": "x"}, "did you mean 'mate'"),
        ({"mutate": "missing.py:f"}, "missing.py: cannot read it"),
        ({"mutate": "no_such_module:f"}, "cannot import no_such_module"),
        ({"mutate": "broken.py:f"}, r"ZeroDivisionError.*\(broken.py, line 1\)"),
        ({"mutate": "mine.py"}, "names no function"),
        ({"mutate": "mine.py:shfit"}, "did you mean 'shift'"),
        (
            {"mutate": "mine.py:no_arguments"},
            r"wrong signature for mutate: expected \(individual\)",
        ),
        ({"mate": "mine.py:shift"}, "wrong signature for mate"),
        ({"mutate": "mine.py:needy"}, "needs a value for 'strength'"),
        ({"mutate": {"use": "mine.py:shift", "by": "x"}}, "by: expected a number"),
        ({"preset": "exact", "population": 5}, "exact has no parameters"),
        ({"preset": "loop.toml"}, "past the limit"),
    ],
)
def test_mistakes_are_named(keys, message, write):
    write("mine.py", PLUGIN)
    write("broken.py", "1 / 0")
    write("loop.toml", 'preset = "loop.toml"')
    with pytest.raises(InputError, match=message):
        config(keys)


def test_the_identity_of_a_wrapped_operator_follows_its_module(write, monkeypatch):
    module = write(
        "site/wrapped_ops.py",
        "from functools import partial\nop = partial(lambda one, by: (one,), by=1)",
    )
    monkeypatch.syspath_prepend("site")
    algorithm = configure("x", {"mutate": "wrapped_ops:op"}, Path(), inputs=[])
    before = algorithm.identity()
    module.write_text(module.read_text().replace("(one,)", "1 / 0"))
    assert algorithm.identity() != before


def test_every_way_to_name_an_operator_gives_the_same_run(write, monkeypatch):
    write("with spaces/mine.py", PLUGIN)
    write("with spaces/algorithm.toml", 'mutate = { use = "mine.py:shift", by = 2 }')
    write("site/installed_shift.py", PLUGIN)
    write("site/shift-1.0.dist-info/METADATA", "Name: shift\nVersion: 1.0")
    write(
        "site/shift-1.0.dist-info/entry_points.txt",
        "[eoqdeap.operators]\nshifty = installed_shift:shift\nsa = installed_shift:shift",
    )
    monkeypatch.syspath_prepend("site")
    registry.registered.cache_clear()
    try:
        named = [
            {"mutate": {"use": use, "by": 2}} for use in ("installed_shift:shift", "shifty", "sa")
        ]
        costs = {
            solve(generate(3), way, generations=5).cost
            for way in ["with spaces/algorithm.toml", *named]
        }
        function = sys.modules["installed_shift"].shift
        costs.add(solve(generate(3), {"mutate": {"use": function, "by": 2}}, generations=5).cost)
        assert "shifty" in [listing.name for listing in eoqdeap.list_operators()]
    finally:
        registry.registered.cache_clear()
    assert len(costs) == 1
    assert costs != {solve(generate(3), {"mutate": []}, generations=5).cost}
