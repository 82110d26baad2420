"""Whole models of any size, made from the examples."""

import random
from typing import Any

import eoqdeap
from benchmarks.support.harness import CONFIGS

EXAMPLES = (
    "vendor-buyer", "pricing", "partial-backordering", "common-cycle", "joint-replenishment",
)  # fmt: skip
TOGETHER = ("a", "b", "D", "P")  # data that must keep their proportions
# Two more, with functions of sums: an example's products, with other formulas.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "chance-constraint": (
        "vendor-buyer",
        {
            "decisions": {"q": {"from": 1, "to": 900}},
            "define": {},
            "minimize": {"cost": "sum(setup * D / q + hb * q / 2)"},
            "limits": {
                "room": "sum(space * q) + 1.645 * sqrt(sum((space * q / 5)**2)) <= sum(600)"
            },
        },
    ),
    "shared-trucks": (
        "joint-replenishment",
        {
            "minimize": {"cost": "(S + 300 * ceil(sum(Q) / 900)) / T + sum(s / (k * T) + Q / 2)"},
            "limits": {},
        },
    ),
}
MODELS = (*EXAMPLES, *VARIANTS)


def with_carbon(size: int, seed: int = 1) -> eoqdeap.WholeModel:
    """The example of cost against carbon, with so many products of its kind."""
    rng, model = random.Random(seed), eoqdeap.load_problem(CONFIGS / "cost-and-carbon.toml")
    ranges = {name: (min(model.datum(name)), max(model.datum(name))) for name in model.own_data}
    products = [{name: rng.uniform(*ends) for name, ends in ranges.items()} for _ in range(size)]
    room = model.data["room"] * size / len(model.products)
    return model.replace(products=products, data={**model.data, "room": room})  # type: ignore[no-any-return]


def enlarged(name: str, size: int) -> eoqdeap.WholeModel:
    """With so many products, each within 30% of one of the example's, and limits to match."""
    example, changes = VARIANTS.get(name, (name, {}))
    rng, keys = random.Random(name), eoqdeap.load_problem(CONFIGS / f"{example}.toml").as_keys()
    originals, products = keys["products"], []
    growth = size / len(originals)
    for number in range(size):
        product, common = originals[number % len(originals)], rng.uniform(0.7, 1.3)
        data = {
            key: value
            * (common if key in TOGETHER else 1 if key == "beta" else rng.uniform(0.7, 1.3))
            for key, value in product["data"].items()
        }
        if name == "common-cycle":  # one machine must still have time for all
            data |= {"P": data["P"] * growth, "setup": data["setup"] / growth}
        products.append(product | {"name": f"P{number + 1}", "data": data})
    for limit, text in keys["limits"].items():
        is_total = "sum" in text and text.split()[-1].isdigit()
        keys["limits"][limit] = f"{text} * {growth!r}" if is_total else text
    return eoqdeap.WholeModel(**keys | {"products": products} | changes)
