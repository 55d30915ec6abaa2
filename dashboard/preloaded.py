"""Panel's command, with the first page imported before its workers fork and visitors wait."""

from panel.command import main

import dashboard.views.pages.simulate
import dashboard.views.serving  # noqa: F401

if __name__ == "__main__":
    main()
