"""The last release, taken from git, to be run in turns with the code of this clone."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser import harness

COMMIT = "3f4ada4"
HEADER = ("Work", "Ours", f"Release {COMMIT}", "Ratio", "Target")
# Reads one piece of code a line, and answers with the processor time that it took.
_TIMER = """
import ast, sys, time
names = {}
for line in sys.stdin:
    code = compile(ast.literal_eval(line), "<benchmark>", "exec")
    start = time.process_time()
    exec(code, names)
    print(time.process_time() - start, flush=True)
"""


@cache
def _checkout():
    command = ["git", "archive", "--format=zip", COMMIT, "dashboard", "solvers"]
    archive = subprocess.run(command, cwd=harness.ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"Release {COMMIT} is not in this clone's history. Try: git fetch --unshallow")
    folder = tempfile.TemporaryDirectory(prefix="divrate-release-")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder.name)
    return folder


def roots():
    """The folders of our code and of the release's. Every pair here is in this order."""
    return harness.ROOT, Path(_checkout().name)


def divrate(root, *words):
    """Run the command of one of the `roots`, as a whole process. Give it absolute paths."""
    command = [sys.executable, "-m", "dashboard", *map(str, words)]
    return subprocess.run(command, capture_output=True, check=True, **_running_from(root)).stdout


@contextmanager
def served():
    """A browser, and `divrate serve` from each of the `roots`."""
    with ExitStack() as stack:
        servers = [
            stack.enter_context(harness.serving("dashboard", "serve", root=root))
            for root in roots()
        ]
        yield harness.launch(stack.enter_context(sync_playwright())), servers


@contextmanager
def interpreters():
    """For each of the `roots`, a function that runs Python code there and returns its seconds."""

    def timer(process):
        def run(code):
            print(ascii(code), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        return run

    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        processes = [
            subprocess.Popen([sys.executable, "-c", _TIMER], **pipes, **_running_from(root))
            for root in roots()
        ]
        yield [timer(stack.enter_context(process)) for process in processes]


def in_turns(measure, sides, repeats):
    """The median of `measure(side)` for each side, after a round that warms them up."""
    rounds = [[measure(side) for side in sides] for _ in range(repeats + 1)]
    return np.median(rounds[1:], axis=0)


def _running_from(root):
    return {"cwd": root, "env": os.environ | {"PYTHONPATH": str(root)}}
