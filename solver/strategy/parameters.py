"""Checking a method's parameters against its declaration."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Struct, inspect

from solver.model.errors import InputError, quoted, unknown_name

P = TypeVar("P", bound=Struct)

_described = cache(inspect.type_info)


class StageParameters(Struct, frozen=True):
    """What every stage takes, beside the parameters of its method."""

    share: Annotated[float, Meta(gt=0, le=1e9)] = 1


def refuse_unknown(method: str, given: Iterable[str], valid: Iterable[str]) -> None:
    names = [*valid, *StageParameters.__struct_fields__]
    for name in given:
        if str(name).replace("-", "_") not in names:
            raise unknown_name(f"{method} parameter", str(name), names)


def parse_parameters(method: str, kind: type[P], given: dict[str, Any]) -> P:
    refuse_unknown(method, given, kind.__struct_fields__)
    try:
        return msgspec.convert(_spelled(method, _described(kind), given), kind, str_keys=True)
    except msgspec.ValidationError as error:
        reason, _, place = str(error).partition(" - at `$.")
        name = place.rstrip("`").split("[")[0].split(".")[-1]
        cause = f"{f'the parameter {quoted(name)}' if name else 'a parameter'} of {method} is wrong"
        detail = reason.replace(" | null", "").replace("`", "")
        refusal = InputError(f"{cause} ({detail})", "See docs/methods.md for its range")
        raise refusal.about(name or method) from None


def _spelled(owner: str, kind: inspect.Type, value: Any) -> Any:
    """`value` with names as they are declared; an unknown one is refused with the nearest."""
    if isinstance(kind, inspect.UnionType) and value is not None:
        return _spelled(owner, kind.types[0], value)
    if isinstance(kind, inspect.DictType) and isinstance(value, dict):
        return {str(key): item for key, item in value.items()}
    if isinstance(kind, inspect.LiteralType) and isinstance(value, str):
        names = {str(name).lower(): str(name) for name in kind.values}
        if value.lower() not in names:
            raise unknown_name(owner, value, names.values())
        return names[value.lower()]
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        fields = {field.name: field.type for field in kind.fields}
        value = {str(key).replace("-", "_"): item for key, item in value.items()}
        for name in value:
            if name not in fields:
                raise unknown_name(f"{owner} parameter", name, fields)
        return {name: _spelled(name, fields[name], item) for name, item in value.items()}
    return value
