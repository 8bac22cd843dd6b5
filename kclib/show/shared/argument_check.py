"""The check of every call to `show`, which reads what a function needs from its annotations."""

import inspect
import sys
from collections.abc import Callable
from functools import cache, wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from kclib.errors import InputError, suggestion

_KINDS = {
    "Evaluation": "what kclib.evaluate(…) returns",
    "Study": "what kclib.read_study(…) returns",
    "Comparison": "a comparison of a study",
    "Cell": "what harned.evaluate(…) returns",
    "DataFrame": "a DataFrame",
    "Series": "one row or column of a DataFrame",
    "str": "text in quotation marks",
    "bool": "True or False",
    "int": "a whole number",
    "float": "a number",
    "NoneType": "None",
    **dict.fromkeys(("Sequence", "Iterable", "Collection", "list", "tuple"), "a list"),
}


def _fits(value: Any, wanted: Any) -> bool:
    origin = get_origin(wanted) or wanted
    if origin in (Union, UnionType):
        return any(_fits(value, each) for each in get_args(wanted))
    if origin is Literal:
        return isinstance(value, str) and value in get_args(wanted)
    if origin in (Any, inspect.Parameter.empty) or not isinstance(origin, type):
        return True
    if _described(origin) == "a list":
        return hasattr(value, "__iter__") and not isinstance(value, str)
    wider: dict[type, Any] = {float: Real, int: Integral}
    return isinstance(value, wider.get(origin, origin)) or (
        origin is bool and type(value).__name__ == "bool"
    )


def _described(kind: Any) -> str:
    origin = get_origin(kind) or kind
    if origin in (Union, UnionType):
        return " or ".join(
            dict.fromkeys(_described(each) for each in get_args(kind) if each is not NoneType)
        )
    if origin is Literal:
        return " or ".join(f'"{choice}"' for choice in get_args(kind))
    return _KINDS.get(origin.__name__, f"a {origin.__name__}")


def _check(
    name: str, signature: inspect.Signature, args: tuple[Any, ...], keywords: dict[str, Any]
) -> None:
    try:
        bound = signature.bind(*args, **keywords)
    except TypeError as fault:
        if unknown := [key for key in keywords if key not in signature.parameters]:
            raise InputError(
                f'{name} has no "{unknown[0]}". {suggestion(unknown[0], signature.parameters)}'
            ) from None
        raise InputError(f"{name}({', '.join(signature.parameters)}): {fault}.") from None
    for key, given in bound.arguments.items():
        parameter = signature.parameters[key]
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
            if not _fits(value, parameter.annotation):
                got = repr(value) if isinstance(value, str | Real) else _described(type(value))
                raise InputError(
                    f"In {name}, {key} must be {_described(parameter.annotation)}, but is {got}."
                )


@cache
def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, refusing a wrong argument in words that need no knowledge of kclib's insides."""
    name, signature = f"show.{function.__name__}", inspect.signature(function)

    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        _check(name, signature, args, keywords)
        try:
            shown = function(*args, **keywords)
        except (AttributeError, KeyError) as fault:
            lacking = fault.name if isinstance(fault, AttributeError) else fault.args[0]
            frames = [
                value
                for value in (*args, *keywords.values())
                if type(value).__name__ == "DataFrame"
            ]
            if all(str(lacking) in frame for frame in frames):
                raise
            about = (inspect.getdoc(function) or "").partition("\n")[0]
            raise InputError(
                f'{name} was given a DataFrame with no column "{lacking}". It shows: {about}'
            ) from fault
        if args and type(args[0]).__name__ == "Evaluation":
            sys.audit(
                "kclib.show", args[0], shown
            )  # by which a build knows the evaluation to export
        return shown

    return call
