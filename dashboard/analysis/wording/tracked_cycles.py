"""What tracked cycles show beyond the sizes: what controls division, and how the cells grow."""

from dashboard.analysis.result import Result
from dashboard.analysis.wording.numbers import interval, to_its_width
from solvers import Measured
from solvers.replicates import Interval

CONTROL_TITLE = "Sizer, adder or timer?"
_RULES = {
    "sizer": "a sizer, which divides at a set size",
    "adder": "an adder, which adds a set size in each cycle",
    "timer": "a timer, which divides after a set time",
}
_SHORT = {"sizer": "a sizer", "adder": "an adder", "timer": "a timer"}


def control(measured: Measured) -> str:
    """It claims no more than the interval of the slope allows."""
    slope, rules, slopes = measured.slope, measured.rules, measured.rule_slopes
    if slope is None:
        return "Too few whole cycles were seen to tell what controls division."
    start = f"Size at division against size at birth has the slope {_near_zero(slope)}"
    if len(rules) == 1:
        return f"{start}: that fits {_RULES[rules[0]]}."
    if rules:
        return f"{start}: it could be {' or '.join(_SHORT[rule] for rule in rules)}."
    below = [rule for rule in slopes if slopes[rule] < slope.value]
    above = [rule for rule in slopes if rule not in below]
    if below and above:
        return f"{start}: that lies between {_SHORT[below[-1]]} and {_SHORT[above[0]]}."
    return f"{start}: that fits no sizer, adder or timer."


def details(result: Result) -> list[str]:
    measured = result.measured
    if measured is None:
        return []
    found = []
    if (time := measured.doubling_time) is not None:
        unit = result.sample.clock.replace("frame", "frames") or "in the file's unit"
        found.append(f"a doubling time of {interval(time.value, time.low, time.high)} {unit}")
    if measured.growth is not None:
        found.append(f"growth as size to the power {_near_zero(measured.growth)}")
    if measured.split_mean is not None:
        found.append(f"a daughter's share of {_near_zero(measured.split_mean)}")
    lost = "; ".join(f"{count:,} {reason}" for reason, count in measured.left_out.items())
    return [
        f"As measured: {', '.join(found)}." if found else "",
        # Those of a table are among its rows that were left out.
        f"Left out of the cycles: {lost}." if lost and not result.sample.is_cycle_table else "",
    ]


def assumed_of_table(result: Result) -> str:
    model = result.estimate.model
    law = f"growth as size to the power {model.power:g}"
    if isinstance(model.growth, str):
        law = f"{model.growth} growth"
    kind = "a mother machine" if model.sampling == "lineage" else "growing colonies"
    text = (
        f"The rate was measured, with no inversion, on cycles from {kind}. Each one's time was "
        f"spread between its two sizes by {law}."
    )
    if model.doubling_time is None:
        return f"{text} No column gives the time of a cycle, so B is relative."
    if result.sample.settings.doubling_time not in (None, model.doubling_time):
        return f"{text} The table's own times were used, and not the doubling time that was given."
    return text


def slope_and_rule(measured: Measured | None) -> str:
    if measured is None or measured.slope is None:
        return "–"
    return f"{_near_zero(measured.slope)} {' or '.join(measured.rules)}".strip()


def _near_zero(found: Interval) -> str:
    if found.high > found.low:
        return to_its_width(found.value, found.low, found.high)
    return f"{found.value:.2f}"
