"""Turn pydantic's findings into messages that say where, what was expected and what was found."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from eoqdeap.errors import MOST_FAULTS_SHOWN, InputError
from eoqdeap.text import quote, shorten, suggest

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[int | str]

EXPECTED = {
    "model_type": "a table",
    "dict_type": "a table",
    "tuple_type": "a list",
    "list_type": "a list",
    "int_type": "a whole number",
    "float_type": "a number",
    "string_type": "text in quotes",
    "too_short": "{min_length} or more entries",
    "too_long": "no more entries than the limit of {max_length:,}",
}


def validate(model: type[Model], data: Any, source: object) -> Model:
    """Build the model, or raise one error that lists all that is wrong with the data."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = describe(error, model, lambda location: spell_location(location, data))
        raise InputError.listing(source, faults) from None


def describe(
    error: ValidationError, model: type[BaseModel], place: Callable[[Location], str]
) -> list[str]:
    faults = []
    for number, detail in enumerate(error.errors(include_url=False)):
        if detail["type"] == "too_short" and len(detail["input"]):
            continue  # pydantic also counts the entries that it has just refused
        where = place(detail["loc"])
        if detail["type"] != "extra_forbidden":
            what = expectation(detail)
        elif number < MOST_FAULTS_SHOWN:
            what = "unknown key; " + suggest(str(detail["loc"][-1]), _keys_at(model, detail["loc"]))
        else:
            what = "unknown key"
        faults += [f"{where}: {line}" if where else line for line in what.splitlines()]
    return faults


def expectation(detail: ErrorDetails) -> str:
    kind, context, found = detail["type"], detail.get("ctx", {}), detail["input"]
    if kind == "missing":
        return "missing, but required"
    if kind == "value_error":
        message = str(context["error"])
    elif kind in EXPECTED:
        message = "expected " + EXPECTED[kind].format(**context)
    else:
        message = re.sub(r"^\w+ should (be|have)", "expected", detail["msg"])
        message = re.sub(r"^expected (?=greater|less)", "expected a number ", message)
    if isinstance(found, dict | list | tuple) and (kind == "value_error" or len(found) > 3):
        return message
    return f"{message}, got {quote(found)}"


def spell_location(location: Location, data: Any) -> str:
    """("products", 0, "tiers", 1, "price") becomes "product 'Valve': tier 2: price"."""
    parts: list[str] = []
    for step in location:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int) and parts:
            name = data.get("name") if isinstance(data, dict) else None
            label = quote(name) if isinstance(name, str) else step + 1
            parts[-1] = f"{parts[-1].removesuffix('s')} {label}"
        elif step != "[key]":
            parts.append(shorten(str(step)))
    return ": ".join(parts)


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    for step in location[:-1]:
        if step in model.model_fields:
            model = next(_models_in(model.model_fields[str(step)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
