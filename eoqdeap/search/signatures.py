"""What a function or a class takes, and whether a value suits it."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from eoqdeap.errors import InputError
from eoqdeap.files.validation import expectation
from eoqdeap.search.slots import INJECTED, slot_for
from eoqdeap.text import quote

Parameter = inspect.Parameter


def signatures(code: Callable[..., Any]) -> tuple[tuple[Parameter, ...], tuple[Parameter, ...]]:
    """The parameters of a class's constructor, and those of the call."""
    if not inspect.isclass(code):
        return (), _parameters(code)
    if "__call__" not in dir(code):
        raise InputError(f"the class {code.__name__} needs a __call__ method")
    return _parameters(code), _parameters(code.__call__)[1:]


def guess_slot(code: Callable[..., Any], parameters: Mapping[str, Any]) -> str:
    made, called = signatures(code)
    names = [
        parameter.name
        for parameter in (*made, *called)
        if parameter.name not in (*INJECTED, *parameters)
        and parameter.default is Parameter.empty
        and (parameter in positional(called) or parameter.name == "toolbox")
    ]
    try:
        return slot_for(names, inspect.getsource(bare(code)))
    except (OSError, TypeError):
        return slot_for(names, "")


def yields(code: Callable[..., Any]) -> bool:
    code = bare(code)
    return inspect.isgeneratorfunction(code if inspect.isroutine(code) else bare(code.__call__))  # type: ignore[operator]


def bare(code: Callable[..., Any]) -> Callable[..., Any]:
    """Without its decorators, and the arguments of a partial."""
    return inspect.unwrap(getattr(code, "func", code))  # type: ignore[no-any-return]


def _parameters(code: Callable[..., Any]) -> tuple[Parameter, ...]:
    try:
        try:
            signature = inspect.signature(code, eval_str=True)
        except (NameError, AttributeError, SyntaxError):  # a name that only a type checker knows
            signature = inspect.signature(code)
    except (TypeError, ValueError):
        raise InputError(f"{quote(code)} has no signature; wrap it in a function") from None
    return tuple(signature.parameters.values())


def positional(parameters: tuple[Parameter, ...]) -> list[Parameter]:
    return [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]


def validated(parameter: Parameter, value: Any) -> Any:
    """The value, checked against the parameter's annotation, or else the type of its default."""
    if parameter.annotation is Parameter.empty or isinstance(parameter.annotation, str):
        if type(parameter.default) in (int, float) and isinstance(value, str):
            raise InputError(f"{parameter.name}: expected a number, got {quote(value)}")
        return value
    try:
        return _adapter(parameter.annotation).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{parameter.name}: {expectation(error.errors()[0])}") from None
    except (PydanticUserError, TypeError):  # an annotation that pydantic cannot check
        return value


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(arbitrary_types_allowed=True))
