"""The controls of a simulation's `Model`, made from the declared settings."""

import math
from dataclasses import asdict, replace
from typing import Any

import param

from dashboard.analysis.declaration import Setting
from dashboard.analysis.settings import SETTINGS
from solvers import Model

PAPER = asdict(Model())
"""The paper's value of each control."""
FIELDS = tuple(PAPER)
# A user's sizes may be in any unit. Simulated cells are born near size 1, so a slider will do.
_DECLARED = SETTINGS | {"offset": replace(SETTINGS["offset"], limits=(-0.1, 0.3), step=0.01)}


class NameOrNumber(param.Parameter):
    """For a setting that takes one of its choices or a number, as the growth law does."""

    __slots__ = ["setting"]

    def __init__(self, setting: Setting, **details: Any) -> None:
        super().__init__(**details)
        self.setting = setting


class Assumptions(param.Parameterized):
    """It has a parameter for each field of `Model`."""

    growth: str | float

    def model(self) -> Model:
        """Raises ValueError for values that do not go together."""
        return Model(**{name: getattr(self, name) for name in FIELDS})


def _parameter(setting: Setting, default: Any) -> param.Parameter:
    details = {"default": default, "label": setting.label, "doc": setting.help}
    if setting.choices and setting.limits:
        return NameOrNumber(setting, **details)
    if setting.choices:
        objects = {label: value for value, label in setting.choices.items()}
        return param.Selector(objects=objects, **details)
    if setting.limits and all(map(math.isfinite, setting.limits)):
        return param.Number(bounds=setting.limits, step=setting.step, **details)
    return param.Number(**details)  # typed, so `Model` must say what is wrong with a bad value


for _name, _default in PAPER.items():
    Assumptions.param.add_parameter(_name, _parameter(_DECLARED[_name], _default))
