"""Run one function over many inputs on all cores, with progress on a terminal."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    function: Callable[[Item], Result], items: Sequence[Item], label: str
) -> list[Result | str]:
    """The results in order. An input that fails gives its message instead."""
    attempt = partial(_attempt, function)
    if len(items) < 2:
        return list(map(attempt, items))
    from concurrent.futures import ProcessPoolExecutor

    with ExitStack() as stack:
        pool = ProcessPoolExecutor(min(cores(), len(items)))
        stack.callback(pool.shutdown, cancel_futures=True)
        results: Iterable[Result | str] = pool.map(attempt, items)
        if sys.stderr.isatty():
            from tqdm import tqdm

            results = tqdm(results, label, len(items), leave=False)
        return list(results)


def _attempt(function: Callable[[Item], Result], item: Item) -> Result | str:
    try:
        return function(item)
    except ValueError as error:
        return str(error)
    except Exception as error:  # a fault with one file must not lose the rest of the plate
        return f"divrate failed on it unexpectedly ({error!r}). Please report this, with the file."
