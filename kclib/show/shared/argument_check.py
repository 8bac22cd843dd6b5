"""The check of the arguments of each call to `show`, against the function's type annotations."""

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd

from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation

_LISTS = ("Sequence", "Iterable", "Collection", "list", "tuple")
_TYPES_IN_WORDS = {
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
    **dict.fromkeys(_LISTS, "a list"),
}
# A value from a DataFrame has a NumPy type, which serves as well as Python's own type.
_ACCEPTED_TYPES: dict[type, Any] = {float: Real, int: Integral, bool: (bool, np.bool_)}


def _fits(value: Any, annotation: Any) -> bool:
    """Whether a value has the type that an annotation asks for."""
    origin = get_origin(annotation) or annotation
    if origin in (Union, UnionType):
        return any(_fits(value, option) for option in get_args(annotation))
    if origin is Literal:
        return isinstance(value, str) and value in get_args(annotation)
    if origin in (Any, inspect.Parameter.empty) or not isinstance(origin, type):
        return True
    if origin.__name__ in _LISTS:
        return hasattr(value, "__iter__") and not isinstance(value, str)
    return isinstance(value, _ACCEPTED_TYPES.get(origin, origin))


def _in_words(annotation: Any) -> str:
    """A type as a chemist would say it, such as "a whole number"."""
    origin = get_origin(annotation) or annotation
    if origin in (Union, UnionType):
        options = [_in_words(option) for option in get_args(annotation) if option is not NoneType]
        return " or ".join(dict.fromkeys(options))
    if origin is Literal:
        return " or ".join(f'"{choice}"' for choice in get_args(annotation))
    return _TYPES_IN_WORDS.get(origin.__name__, f"a {origin.__name__}")


def _bound_arguments(
    name: str, signature: inspect.Signature, args: tuple[Any, ...], keywords: dict[str, Any]
) -> dict[str, Any]:
    """The arguments of a call, by parameter. An unknown or missing argument is refused."""
    try:
        return signature.bind(*args, **keywords).arguments
    except TypeError as fault:
        unknown = [key for key in keywords if key not in signature.parameters]
        if unknown:
            hint = suggestion(unknown[0], signature.parameters)
            raise InputError(f'{name} has no "{unknown[0]}". {hint}') from None
        raise InputError(f"{name}({', '.join(signature.parameters)}): {fault}.") from None


def _check_type(name: str, parameter: inspect.Parameter, argument: Any) -> None:
    """Refuse an argument that has the wrong type."""
    if parameter.kind is parameter.VAR_KEYWORD:
        return
    values = argument if parameter.kind is parameter.VAR_POSITIONAL else [argument]
    for value in values:
        if not _fits(value, parameter.annotation):
            wanted = _in_words(parameter.annotation)
            given = repr(value) if isinstance(value, str | Real) else _in_words(type(value))
            raise InputError(f"In {name}, {parameter.name} must be {wanted}, but is {given}.")


def _missing_column(fault: AttributeError | KeyError, arguments: list[Any]) -> str | None:
    """The name that a function failed to find, if a DataFrame among its arguments lacks it."""
    name = str(fault.name if isinstance(fault, AttributeError) else fault.args[0])
    frames = [argument for argument in arguments if isinstance(argument, pd.DataFrame)]
    return name if any(name not in frame for frame in frames) else None


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function of `show`, so that a wrong argument gets a message in plain words."""
    name = f"show.{function.__name__}"
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        arguments = _bound_arguments(name, signature, args, keywords)
        for key, argument in arguments.items():
            _check_type(name, signature.parameters[key], argument)
        try:
            shown = function(*args, **keywords)
        except (AttributeError, KeyError) as fault:
            column = _missing_column(fault, [*args, *keywords.values()])
            if column is None:
                raise
            purpose = (inspect.getdoc(function) or "").partition("\n")[0]
            raise InputError(
                f'{name} was given a DataFrame with no column "{column}". Its help says: {purpose}'
            ) from fault
        first_argument = next(iter(arguments.values()), None)
        if isinstance(first_argument, Evaluation):
            # A build listens for this event, to learn which evaluation the title was given.
            sys.audit("kclib.show", name, first_argument, shown)
        return shown

    return call
