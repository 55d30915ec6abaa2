"""Conditions, compared by their replicates."""

from dashboard.analysis.conditions.comparison import (
    Comparison,
    Condition,
    Culture,
    Ratio,
    compare,
)
from dashboard.analysis.conditions.labels import Offer, check_reference, names, offer

__all__ = [
    "Comparison",
    "Condition",
    "Culture",
    "Offer",
    "Ratio",
    "check_reference",
    "compare",
    "names",
    "offer",
]
