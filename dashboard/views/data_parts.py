"""Boxes that only the pages for the user's data have."""

from typing import Any

import panel as pn

from dashboard.views import parts


def box(kind: str, *children: Any) -> pn.Column:
    """`kind` holds classes of `assets/data.css`, and of `assets/layout.css`."""
    column = parts.column(kind, *children)
    column.stylesheets = [*column.stylesheets, parts.asset("data.css")]
    return column
