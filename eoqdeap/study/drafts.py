"""A problem's keys before they are checked, so that data can still be read and set by name."""

import copy
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from eoqdeap.errors import InfeasibleError, InputError
from eoqdeap.files.defaults import Keys
from eoqdeap.files.products.own import data_named, merged
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.files.whole.models import is_whole_model
from eoqdeap.model.problem import Problem
from eoqdeap.model.variants import DEMANDS, PRODUCT_KEYS, SETTINGS, TIER_KEYS
from eoqdeap.problems import AnyProblem
from eoqdeap.search.loading import read_problem
from eoqdeap.study.draws import Values
from eoqdeap.text import quote, suggest
from eoqdeap.whole.domains import EmptyDomainError
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.model import WholeModel

# The first tier takes what is drawn, and the others keep their ratio to it.
FIRST_TIER = ("price", "grace_days")
DRAWN_KEYS = (*SETTINGS, *(key for key in PRODUCT_KEYS if key not in TIER_KEYS), *FIRST_TIER)


def read_model_keys(path: Path, function: Any, inputs: list[Path]) -> Keys:
    """A model's file need not be a problem yet: it may lack its products, or some of their data."""
    keys = read_toml(path) if path.suffix.lower() == ".toml" else {"products": str(path)}
    inputs.append(path)
    given = {"function": function} if function else {}
    is_whole, listed = is_whole_model(keys), keys.get("products")
    if isinstance(listed, str) or "function" in keys or (not is_whole and (listed or function)):
        problem, files = read_problem(path, given, Dialect())
        inputs += files
        return problem.model_dump() if isinstance(problem, Problem) else problem.as_keys() | given
    return validate(ModelKeys, keys, path).as_keys() | given if is_whole else keys


class Draft:
    def __init__(self, *layers: Keys) -> None:
        self.keys = merged({"data": {}, "products": []}, *layers)
        self.is_whole = "decisions" in self.keys
        self.keys["data"] = dict(self.keys["data"])
        self.products = self.keys["products"] = [
            {"data": {}} | copy.deepcopy(product) for product in self.keys["products"]
        ]

    def is_key(self, name: str) -> bool:
        """Of the built-in model. A name that a formula takes for a datum is a datum."""
        return not self.is_whole and name in DRAWN_KEYS and name not in data_named(self.keys)

    def is_shared(self, name: str) -> bool:
        """Whether the model has one value of it for all products."""
        if self.is_key(name):
            return name in SETTINGS
        own = any(name in product["data"] for product in self.products)
        return not self.products or (name in self.keys["data"] and not own)

    def get(self, name: str) -> Values:
        if not self.is_key(name):
            shared = self.keys["data"].get(name)
            own = [product["data"].get(name, shared) for product in self.products]
        elif name in FIRST_TIER:
            shared, own = None, [product["tiers"][0][name] for product in self.products]
        else:
            shared = self.keys.get(name)
            own = [shared if p.get(name) is None else p[name] for p in self.products]
        values: Any = shared if self.is_shared(name) and set(own) <= {shared} else own
        if None in (values if isinstance(values, list) else [values]):
            known = [*self.keys["data"], *(self.products[0]["data"] if self.products else ())]
            known += () if self.is_whole else DRAWN_KEYS
            hint = "give it under `data`" if name in known else suggest(name, known)
            raise InputError(f"{quote(name)} has no value; {hint}")
        return values  # type: ignore[no-any-return]

    def set(self, name: str, values: Values, drawn: Keys) -> None:
        """Keys that go with it follow, unless they are `drawn` themselves."""
        is_key, is_one = self.is_key(name), not isinstance(values, list)
        holders = self.products if is_key else [product["data"] for product in self.products]
        whole = self.keys if is_key else self.keys["data"]
        if is_one and (name in SETTINGS or not is_key):
            whole[name] = values
            for holder in holders:
                holder.pop(name, None)
            return
        if not holders or (is_key and name not in PRODUCT_KEYS):
            raise InputError("the problem has one value of this, and not one for each product")
        if not is_key:
            whole.pop(name, None)
        each = values if isinstance(values, list) else [values] * len(holders)
        for holder, value in zip(holders, each, strict=True):
            if is_key and name in FIRST_TIER:
                first = holder["tiers"][0][name]
                for tier in holder["tiers"]:
                    tier[name] = _scaled(tier[name], value, first)
                continue
            for key in DEMANDS[1:] if is_key and name == DEMANDS[0] else ():
                if holder[key] and key not in drawn:
                    holder[key] = _scaled(holder[key], value, holder[name])
            holder[name] = value

    def checked(self, **changes: Any) -> AnyProblem:
        """Data that leave a decision no value are infeasible; any other fault is bad input."""
        kind: Any = WholeModel if self.is_whole else Problem
        keys = self.keys | changes
        try:
            problem: AnyProblem = kind.model_validate(keys)
        except ValidationError as error:
            for cause in (fault.get("ctx", {}).get("error") for fault in error.errors()):
                if isinstance(cause, EmptyDomainError):
                    raise InfeasibleError(str(cause)) from None
            problem = validate(kind, keys, None)
        return problem


def _scaled(number: float | None, new: float, old: float | None) -> float:
    return (
        float(f"{number * new / old:.6g}") if number is not None and old and number != old else new
    )
