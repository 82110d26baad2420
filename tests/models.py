"""Random whole models, and a reading of them in Python that shares no code with the package."""

import ast
import itertools
import math
import random

from eoqdeap import WholeModel, load_problem
from tests.formulas import FUNCTIONS, LazyWhere
from tests.problems import ROOT

EXAMPLES = [
    "vendor-buyer", "pricing", "partial-backordering", "common-cycle", "joint-replenishment",
]  # fmt: skip
SHAPES = [
    "({} + {})", "({} - {})", "({} * {})", "({} / (1 + abs({})))", "min({}, {})", "max({}, {})",
    "sqrt(abs({}))", "ceil({} / 3.7)", "floor({} / 2.3)", "({}) ** 2", "where({} > 3.141, {}, {})",
    "normal_cdf({} / 9)", "normal_loss({} / 9)",
]  # fmt: skip


def example(name):
    return load_problem(ROOT / "configs" / f"{name}.toml")


def small(**keys):
    """Its best plan has Q = [20, 30], and costs 70."""
    products = [{"name": "A", "D": 200, "h": 1}, {"name": "B", "D": 750}]
    stated = {
        "products": products,
        "data": {"h": 5 / 3},
        "decisions": {"Q": {"from": 1, "to": 100}},
        "minimize": {"cost": "sum(D / Q + h * Q / 2)"},
    }
    return WholeModel(**stated | keys)


def _formula(rng, names, depth=2):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(names)
    return rng.choice(SHAPES).format(*(_formula(rng, names, depth - 1) for _ in range(3)))


def random_model(seed):
    """Few enough plans to list, with every form of decision, sum and limit."""
    rng = random.Random(seed)
    own = ["k", "k", "m", "T", "a", "c", "v", "invoice(k)"]

    def summed():
        return f"sum({_formula(rng, own)})"

    def whole():
        return _formula(rng, [summed(), summed(), "T", "c"], rng.randint(0, 1))

    forms = [
        lambda: f"{summed()} <= {rng.randint(0, 25)}",
        lambda: f"{whole()} >= {rng.randint(-9, 3)}",
        lambda: f"{_formula(rng, own, 1)} <= 3 * a",
        lambda: f"k <= 0.6 * sum(k) + {rng.randint(0, 1)}",
    ]
    tiers = [{"price": 2}, {"min_qty": 3, "price": 1.5}]
    return WholeModel(
        products=[
            {"a": rng.randint(2, 5), "tiers": tiers, "discount": discount}
            for discount in ("all-units", "incremental")
        ],
        data={"c": 0.7},
        decisions={
            "k": {"from": 1, "to": "a"},
            "T": {"from": 0.1, "to": 0.5, "step": 0.2, "shared": True},
            "m": {"values": [-1, 2.5, 7]},
        },
        define={
            "v": rng.choice(["{}", "{} / (k - 2)", "{} + log(m)"]).format(
                _formula(rng, own[:-2], 1)
            )
        },
        limits={f"limit{n}": rng.choice(forms)() for n in range(rng.randint(0, 2))},
        **{rng.choice(["minimize", "maximize"]): {"value": f"{whole()} + {summed()}"}},
    )


TERMS = [
    "a / k", "a * k / 2", "a / (k * T)", "k * T * a", "(m - k) ** 2", "m * k", "-m * a", "v", "k",
    "invoice(k) / k", "invoice(6 * k * T)", "ceil(k * m / 3.7)", "where(k > 2.5, 3, 0.5 * m)",
    "where(m > 0.3, a / m, 9)", "where(m >= 1, sqrt(m - 1), 2)", "abs(m - 4 * T)", "exp(-k * T)",
    "(k * T > 0.77)", "k ** 0.6", "log(k) * m", "min(k, m)", "normal_loss(m / 3) * k",
]  # fmt: skip
OF_SUMS = [
    "{0}", "{0}", "-{0}", "{0} / T", "T * {0}", "{0} + 3 / T", "sqrt(abs({0}))", "{0} ** 2 / 9",
    "2 * ceil({0} / 4.3)", "ceil(T * {0} / 1.3) / T", "{0} / (1 + abs({1}))", "max({0}, {1})",
    "{0} * {1} / 20", "where({0} > 7.77, 2, 5)", "where(T > 0.2, {0}, 1)", "3 * (sum(k) == 6)",
    "{0} + sqrt(sum(k ** 2))", "log(sum(k) - 3)",
]  # fmt: skip
FOR_EACH = ["k * T >= 0.2", "m <= k", "k + m <= 1.3 * a", "k <= 0.45 * sum(k)", "v >= -3"]


def limited_model(seed, products=3, real=()):
    """Shaped as a paper's model is, with limits near what some plan uses. Some may be `real`."""
    rng = random.Random(seed)

    def summed():
        return f"sum({' + '.join(rng.sample(TERMS, rng.randint(1, 2)))})"

    def of_sums():
        return rng.choice(OF_SUMS).format(summed(), summed())

    keys = random_model(seed).as_keys()
    keys["products"] = [
        product | {"name": f"P{number}", "data": {"a": rng.randint(2, 4)}}
        for number, product in enumerate((keys["products"] * products)[:products])
    ]
    keys["decisions"]["m"] = {"values": [-1, 2.5]}
    for name, (low, high) in {"k": (1, "a"), "m": (-1, 2.5), "T": (0.1, 0.5)}.items():
        if name in real:
            keys["decisions"][name] = {"from": low, "to": high, "real": True, "shared": name == "T"}
    keys[next(key for key in ("minimize", "maximize") if key in keys)] = {
        "value": f"{of_sums()} + {summed()}"
    }
    uses = {f"limit{n}": f"{of_sums()} <= 0" for n in range(rng.randint(0, 3))}
    model = WholeModel(**keys | {"limits": uses})
    limits = {"each": rng.choice(FOR_EACH)} if rng.random() < 0.4 else {}
    for use in model.price(some_plan(model, rng)).uses:
        amount = use.used + rng.uniform(-0.1, 0.1) if math.isfinite(use.used) else 3
        limits[use.name] = uses[use.name].replace("<= 0", f"{rng.choice('<>')}= {amount:.3f}")
    return model.replace(limits=limits)


def some_plan(model, rng):
    def draw(name, low, high, values):
        if model.decisions[name].real:
            return rng.choice([low, high, *(rng.uniform(low, high) for _ in range(6))])
        return rng.choice(values)

    tops = [int(product.data["a"]) for product in model.products]
    return {
        "k": [draw("k", 1, top, range(1, top + 1)) for top in tops],
        "m": [draw("m", -1, 2.5, model.decisions["m"].values) for _ in tops],
        "T": draw("T", 0.1, 0.5, [0.1, 0.3, 0.5]),
    }


def every_plan(model):
    ks = (range(1, int(product.data["a"]) + 1) for product in model.products)
    ms = itertools.product(model.decisions["m"].values, repeat=len(model.products))
    for T, k, m in itertools.product([0.1, 0.3, 0.5], itertools.product(*ks), ms):
        yield {"k": list(k), "m": list(m), "T": T}


class _LazySums(LazyWhere):
    def visit_Call(self, node):
        if node.func.id != "sum":
            return super().visit_Call(node)
        inside = ast.unparse(self.visit(node.args[0]))
        return ast.parse(f"total({inside!r})", mode="eval").body


def reference(model):
    """A function of a plan: its cost, or infinity if it is not allowed."""
    compiled, limits = {}, []
    for test in (ast.parse(text, mode="eval").body for text in model.limits.values()):
        sides = [ast.unparse(side) for side in (test.left, *test.comparators)]
        limits.append(sides if isinstance(test.ops[0], ast.LtE) else sides[::-1])

    def code(text):
        if text not in compiled:
            compiled[text] = compile(ast.unparse(_LazySums().visit(ast.parse(text))), "", "eval")
        return compiled[text]

    def invoice_of(product):
        (_, first), (start, second) = ((tier.min_qty, tier.price) for tier in product.tiers)
        extra = (first - second) * start * (product.discount == "incremental")
        return lambda q: second * q + extra if q >= start else first * q

    def cost(plan):
        common = FUNCTIONS | model.data | {"T": plan["T"]}
        common["total"] = lambda text: sum(eval(code(text), names) for names in each)
        each = [
            common | product.data | {"k": k, "m": m, "invoice": invoice_of(product)}
            for product, k, m in zip(model.products, plan["k"], plan["m"], strict=True)
        ]
        try:
            for names in each:
                names["v"] = eval(code(model.define["v"]), names)
            for sides, names in itertools.product(limits, each):
                if eval(code(sides[0]), names) > eval(code(sides[1]), names) + 1e-9:
                    return math.inf
            return model.objective.sign * eval(code(model.objective.text), each[0])
        except (ZeroDivisionError, ValueError):
            return math.inf

    return cost
