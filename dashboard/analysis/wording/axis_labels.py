"""What the axes of size and of rate are called."""

from dashboard.analysis.sample import Sample
from dashboard.analysis.settings import Settings


def size_label(sample: Sample) -> str:
    label = f"Cell {sample.quantity} x"
    return f"{label} ({sample.unit})" if sample.unit else label


def event_label(sample: Sample, event: str) -> str:
    label = f"{sample.quantity.capitalize()} at {event}"
    return f"{label} ({sample.unit})" if sample.unit else label


def rate_unit(settings: Settings) -> str:
    if settings.doubling_time is None:
        return "relative"
    if not settings.time_unit:
        return "per unit of time"
    return "per " + settings.time_unit.replace("days", "day")
