"""Records as JSON and back, led by their type hints. Fields at their default are left out."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

T = TypeVar("T")


def encode(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value.value if isinstance(value, Enum) else value
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        return {key: encode(item) for key, item in value.items()}
    if is_dataclass(value):
        pairs = ((field, getattr(value, field.name)) for field in fields(value))
        return {
            field.name: encode(item)
            for field, item in pairs
            if field.default is MISSING or item != field.default
        }
    return float(value)  # also the numpy numbers that a model may have put in an event


def decode(kind: type[T], value: Any) -> T:
    """Raises `TypeError`, `ValueError` or `KeyError` if `value` is no `kind`."""
    record: T = _decoder(kind)(value)  # type: ignore[arg-type]
    return record


@cache
def _decoder(hint: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return lambda value: value
    if origin in (Union, UnionType):
        inner = next(argument for argument in arguments if argument is not NoneType)
        return lambda value: None if value is None else _decoder(inner)(value)
    if origin is Literal:
        return {argument: argument for argument in arguments}.__getitem__
    if origin is tuple:
        return lambda value: _tuple(arguments, _checked(list, value))
    if origin is Mapping:
        return lambda value: {
            key: _decoder(arguments[1])(item) for key, item in _checked(dict, value).items()
        }
    if is_dataclass(hint) and isinstance(hint, type):
        hints = get_type_hints(hint)
        return lambda value: hint(
            **{name: _decoder(hints[name])(item) for name, item in _checked(dict, value).items()}
        )
    if hint is float:
        return lambda value: float(_checked(int | float, value))
    return hint if issubclass(hint, Enum) else lambda value: _checked(hint, value)


def _tuple(hints: tuple[Any, ...], items: list[Any]) -> tuple[Any, ...]:
    if hints[-1] is Ellipsis:
        return tuple(map(_decoder(hints[0]), items))
    return tuple(_decoder(hint)(item) for hint, item in zip(hints, items, strict=True))


def _checked(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"an unexpected {type(value).__name__}")
    return value
