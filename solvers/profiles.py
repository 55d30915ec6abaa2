"""Division rates to experiment with: the paper's three, and three families."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.model import Model
from solvers.rates import Rate


def constant(x: Array) -> Array:
    return np.ones_like(x, dtype=float)


def jump(x: Array) -> Array:
    return np.interp(x, [1.5, 1.7], [1.0, 5.0])


def bump(x: Array) -> Array:
    return 1 + np.exp(-8 * (x - 2) ** 2)


def power_law(x: Array, exponent: float = 2.0) -> Array:
    return x**exponent


def sigmoid(x: Array, height: float = 5.0, position: float = 1.5, width: float = 0.15) -> Array:
    return height * (1 + np.tanh((x - position) / (2 * width))) / 2


def step(x: Array, height: float = 5.0, position: float = 1.5) -> Array:
    return np.where(x < position, 1.0, height)


@dataclass(frozen=True)
class Profile:
    """A named rate.

    Attributes:
        parameters: The names of its adjustable keywords.
        starts_at_one: Whether B(0) = 1. Such a rate has no steady state under exponential growth,
            as small cells divide as fast as they grow.
    """

    label: str
    function: Callable[..., Array]
    parameters: tuple[str, ...] = ()
    starts_at_one: bool = False


PROFILES: Mapping[str, Profile] = {
    "constant": Profile("Constant", constant, starts_at_one=True),
    "jump": Profile("Jump", jump, starts_at_one=True),
    "bump": Profile("Bump", bump, starts_at_one=True),
    "power-law": Profile("Power law", power_law, ("exponent",)),
    "sigmoid": Profile("Sigmoid", sigmoid, ("height", "position", "width")),
    "step": Profile("True step", step, ("height", "position"), starts_at_one=True),
}
PAPER_PROFILES = ("constant", "jump", "bump")


def profile(name: str, growth: str | float = "linear", **parameters: float) -> Rate:
    """Return a named rate. Where g vanishes at size 0, one with B(0) = 1 is multiplied by g."""
    checks.one_of("profile", name, PROFILES)
    entry = PROFILES[name]
    for key, value in parameters.items():
        checks.one_of(f"A parameter of {name}", key, entry.parameters)
        checks.positive(key, value)
    rate = partial(entry.function, **parameters)
    model = Model(growth)
    if model.power > 0 and entry.starts_at_one:
        return lambda x: model.speed(x) * rate(x)
    return rate
