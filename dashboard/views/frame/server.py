"""`panel serve`, with compressed scripts, and with imports done before any visitor waits for them.

`divrate serve` runs this file as a script.
"""

import pkgutil
import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path
from typing import Any

from panel.command.serve import Serve

# So that a clone runs without being installed.
if (root := str(Path(__file__).parents[3])) not in sys.path:
    sys.path.insert(0, root)

from dashboard.views import pages
from dashboard.views.frame import compressed_scripts


class _Serve(Serve):
    def customize_kwargs(self, args: Namespace, server_kwargs: dict[str, Any]) -> dict[str, Any]:
        kwargs = super().customize_kwargs(args, server_kwargs)
        kwargs["extra_patterns"] = [*compressed_scripts.routes(), *kwargs["extra_patterns"]]
        _preload(for_workers=args.num_procs != 1)
        return kwargs


def _preload(for_workers: bool) -> None:
    import_module("dashboard.views.frame.serving")
    import_module("scipy.optimize")  # or the first visitor's fit would wait for it
    for page in pkgutil.iter_modules(pages.__path__):
        import_module(f"{pages.__name__}.{page.name}.page")
    if for_workers:  # or each would import HoloViews for itself, when a class turns to a study
        import_module("dashboard.views.pages.convergence.overlays")


def main() -> None:
    parser = ArgumentParser("divrate serve")
    command = _Serve(parser=parser)
    try:
        command.invoke(parser.parse_args())
    except (OSError, RuntimeError, ValueError) as error:
        sys.exit(f"divrate serve: {error}")


if __name__ == "__main__":
    main()
