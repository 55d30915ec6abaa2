"""Settings as the query of a link, and back. Every value is checked against its control."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

from solvers import formula

_MAX_TEXT = 1500


def encode(values: Mapping[str, Any]) -> str:
    return urlencode({name: _text(value) for name, value in values.items()}, safe=",:")


def decode(
    query: Mapping[str, str], controls: Mapping[str, param.Parameter]
) -> tuple[dict[str, Any], list[str]]:
    """The values that are good, and a complaint about each of the others."""
    values, complaints = {}, []
    for name, text in query.items():
        try:
            if name not in controls:
                raise ValueError("there is no such setting")
            if len(text) > _MAX_TEXT:
                raise ValueError("it is too long")
            values[name] = _value(text, controls[name])
        except ValueError as error:
            complaints.append(f"The link's {name[:40]}={text[:40]} was ignored: {error}.")
    return values, complaints[:8]


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    if isinstance(value, tuple):
        return ":".join(map(_text, value))
    return str(int(value) if isinstance(value, bool) else value)


def _value(text: str, control: param.Parameter) -> Any:
    if isinstance(control, param.ListSelector):
        return [_choice(item, control) for item in dict.fromkeys(text.split(",")) if item]
    if isinstance(control, param.Selector):
        return _choice(text, control)
    if isinstance(control, param.Boolean):
        if text.lower() not in ("0", "1", "false", "true"):
            raise ValueError("it must be 0 or 1")
        return text.lower() in ("1", "true")
    if isinstance(control, param.Number):
        return _number(
            text, *(control.bounds or (0, None)), whole=isinstance(control, param.Integer)
        )
    if isinstance(control, param.List):
        pairs = [pair.partition(":")[::2] for pair in text.split(",")]
        if not 2 <= len(pairs) <= formula.MAX_CONTROL_POINTS:
            raise ValueError(f"it must be 2 to {formula.MAX_CONTROL_POINTS} pairs x:B")
        return [(_number(x, 0, None), _number(B, 0, None)) for x, B in pairs]
    return text


def _choice(text: str, control: param.Selector) -> str:
    allowed = list(control.objects)
    if text not in allowed:
        raise ValueError(f"it must be one of {', '.join(allowed)}")
    return text


def _number(text: str, low: float | None, high: float | None, whole: bool = False) -> float:
    low, high = low or 0, high or 1e6
    try:
        value = int(text) if whole else float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise ValueError(f"it must be a {'whole ' * whole}number from {low:g} to {high:g}")
    return value
