"""`panel serve`, with compressed scripts, and pages imported before workers fork and visitors wait.

`divrate serve` runs this file as a script.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from panel.command.serve import Serve

# So that a clone runs without being installed.
if (root := str(Path(__file__).parent.parent)) not in sys.path:
    sys.path.insert(0, root)

import dashboard.views.pages.simulate
import dashboard.views.serving  # noqa: F401
from dashboard.views import scripts


class _Serve(Serve):
    def customize_kwargs(self, args: Namespace, server_kwargs: dict[str, Any]) -> dict[str, Any]:
        kwargs = super().customize_kwargs(args, server_kwargs)
        kwargs["extra_patterns"] = [*scripts.routes(), *kwargs["extra_patterns"]]
        return kwargs


def main() -> None:
    parser = ArgumentParser("divrate serve")
    command = _Serve(parser=parser)
    try:
        command.invoke(parser.parse_args())
    except (OSError, RuntimeError, ValueError) as error:
        sys.exit(f"divrate serve: {error}")


if __name__ == "__main__":
    main()
