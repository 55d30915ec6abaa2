"""What is assumed about the cells."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal

from solvers import checks
from solvers.checks import Array

GROWTH_LAWS = ("linear", "exponential")
SAMPLINGS = ("population", "lineage")
MAX_SPLIT_CV = 0.5
_SHARE_NODES = 48


@dataclass(frozen=True)
class Model:
    """The terms of (gN)′ + (λ + B)N = k ∫ B(x/p) N(x/p) κ(p) dp/p. The defaults are the paper's.

    Attributes:
        growth: "linear" for a constant speed g, "exponential" for g proportional to size.
        sampling: "population" keeps both daughters (k = 2), "lineage" keeps one (k = 1, λ = 0).
        split_cv: Coefficient of variation of the share p that a daughter gets; κ is a beta law.
        split_mean: Mean of that share. Only a lineage can favour one daughter.
        doubling_time: Sets the unit of time of g, B and λ. With None, g = 1 or g = x.
    """

    growth: str = "linear"
    sampling: str = "population"
    split_cv: float = 0.0
    split_mean: float = 0.5
    doubling_time: float | None = None

    def __post_init__(self) -> None:
        checks.one_of("growth", self.growth, GROWTH_LAWS)
        checks.one_of("sampling", self.sampling, SAMPLINGS)
        mean = checks.number("split_mean", self.split_mean, 0.05, 0.95)
        # A beta law needs cv² < (1 − mean) / mean; close to that it is two spikes.
        widest = min(MAX_SPLIT_CV, 0.9 * math.sqrt((1 - mean) / mean))
        checks.number("split_cv", self.split_cv, 0, widest)
        if self.sampling == "population" and mean != 0.5:
            raise ValueError(
                f"split_mean is {mean:g}, but a population keeps both daughters, whose mean share "
                "is 0.5. Use 0.5, or lineage sampling."
            )
        if self.doubling_time is not None:
            checks.positive("doubling_time", self.doubling_time)

    @property
    def daughters(self) -> int:
        """The number k of daughters that stay in the sample."""
        return 2 if self.sampling == "population" else 1

    @property
    def is_exponential(self) -> bool:
        return self.growth == "exponential"

    def speed(self, x: Array) -> Array:
        """The growth speed g, before any doubling time rescales it."""
        return x if self.is_exponential else np.ones_like(x)

    def time_scale(self, divisions: float) -> float:
        """The factor that turns rates into real time, given ∫BN before the change."""
        if self.doubling_time is None:
            return 1.0
        per_cycle = math.log(2) if self.sampling == "population" else 1.0
        return per_cycle / (self.doubling_time * divisions)

    def shares(self) -> tuple[Array, Array]:
        """Nodes and weights of a Gauss rule for κ, by the Golub-Welsch method."""
        if self.split_cv < 1e-4:
            return np.array([self.split_mean]), np.ones(1)
        total = (1 - self.split_mean) / (self.split_mean * self.split_cv**2) - 1
        a, b = (1 - self.split_mean) * total - 1, self.split_mean * total - 1
        n = np.arange(1.0, _SHARE_NODES)
        s = 2 * n + a + b
        diagonal = np.r_[(b - a) / total, (b * b - a * a) / (s * (s + 2))]
        ratio = np.r_[1.0, (n[1:] + a + b) / (s[1:] - 1)]  # 0/0 at n = 1 when a + b = −1
        beside = 2 / s * np.sqrt(n * (n + a) * (n + b) * ratio / (s + 1))
        nodes, vectors = eigh_tridiagonal(diagonal, beside)
        weights = vectors[0] ** 2
        kept = weights > 1e-12
        return (1 + nodes[kept]) / 2, weights[kept] / weights[kept].sum()

    def describe(self) -> str:
        """The assumptions in words."""
        parts = [f"{self.growth} growth", f"{self.sampling} sampling"]
        if self.split_cv == 0 and self.split_mean == 0.5:
            parts.append("division into exact halves")
        else:
            parts.append(f"a daughter's share {self.split_mean:g} with CV {self.split_cv:g}")
        if self.doubling_time is None:
            parts.append("no doubling time")
        else:
            parts.append(f"doubling time {self.doubling_time:g}")
        return ", ".join(parts)


def or_default(model: Model | None) -> Model:
    if model is None:
        return Model()
    if not isinstance(model, Model):
        raise ValueError(f"model is {model!r}; it must be a Model, or None for the paper's.")
    return model
