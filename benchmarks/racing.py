"""Racing against Taguchi's method, in as many runs. The figures repeat exactly."""

import tomllib
from typing import Any

import numpy as np

import eoqdeap
from benchmarks.support.harness import CONFIGS, fresh_folder
from benchmarks.support.printout import table

SEEDS = range(1, 6)
WIDE = {"crossover_rate": (0.1, 1.0), "mutate.rate": (0.005, 0.5), "population": (10, 300)}


def main() -> None:
    taguchi, race = (
        tomllib.loads((CONFIGS / f"{name}.toml").read_text()) for name in ("tune-ga", "race-ga")
    )
    _contest("table-2", taguchi, race)  # a tie at best, since the best setting is on Taguchi's grid

    # At equal generations the largest population would simply win, so these get equal evaluations.
    stop = {"stop": {"evaluations": 10_000}}
    levels = {key: np.geomspace(*ends, 5).round(4) for key, ends in WIDE.items()}
    ranges = {key: {"from": low, "to": high, "log": True} for key, (low, high) in WIDE.items()}
    wins = _contest("wide", taguchi | stop | {"factors": levels}, race | stop | {"factors": ranges})
    print(f"- Wide ranges: seeds in which racing is ahead: {wins}")


def _contest(name: str, taguchi: dict[str, Any], race: dict[str, Any]) -> int:
    """Each method's choice, adopted or not, meets the other's on problems that neither saw."""
    folder, chosen = fresh_folder(f"racing-{name}"), {}
    for seed in SEEDS:
        spent = []
        for method, keys in (("taguchi", taguchi), ("race", race)):
            out = folder / f"{method}-{seed}"
            chosen[out.name] = eoqdeap.tune(keys | {"seed": seed}, out)[0].chosen
            spent.append(sum(len(eoqdeap.read_runs(out / p)) for p in ("trials", "confirmation")))
        assert spent[1] <= spent[0], spent
    unseen = {"name": "unseen", "generate": {"products": [5, 10], "count": 120}}
    study = {"runs": 10, "stop": race["stop"], "problems": [unseen]}
    analysis = eoqdeap.run_experiment(study | {"algorithms": {"ga": {}, **chosen}}, folder / "test")
    gaps = {
        p.algorithm: np.inf if p.median_gap is None else p.median_gap for p in analysis.performances
    }
    rows = []
    for seed in SEEDS:
        pair = f"taguchi-{seed}", f"race-{seed}"
        settings = (", ".join(f"{value:g}" for value in chosen[one].values()) for one in pair)
        rows.append([seed, *settings, *(f"{gaps[one]:.2e}" for one in pair)])
    print(f"\n### {name}\n\nUntuned: {gaps['ga']:.2e}")
    table(["Seed", "Taguchi's choice", "The race's", "Taguchi's median gap", "The race's"], rows)
    return sum(gaps[f"race-{seed}"] < gaps[f"taguchi-{seed}"] for seed in SEEDS)
