"""Download buttons. A file is made in the background, from the settings when it is asked for."""

import asyncio
import io
from collections.abc import Callable, Sequence

import panel as pn

from dashboard.files import saved
from dashboard.files.analysis import Analysis
from dashboard.files.write import tables
from dashboard.files.write.folder import safe_stem
from dashboard.state.background import LONG_JOBS
from dashboard.state.shelf import Entry, Shelf
from dashboard.views import parts

Writer = Callable[[Sequence[Analysis]], bytes]


def download(
    label: str, filename: str, make: Callable[[], bytes], refuse: Callable[[str], None]
) -> pn.widgets.FileDownload:
    async def content() -> io.BytesIO | None:
        try:
            return io.BytesIO(await asyncio.get_running_loop().run_in_executor(LONG_JOBS, make))
        except ValueError as error:
            refuse(f"Nothing was downloaded. {error}")
            raise

    return pn.widgets.FileDownload(
        label=label, filename=filename, callback=content, **parts.widget_style()
    )


class Downloads(pn.viewable.Viewer):
    """Every export of the samples that `entries` gives; the saved analysis holds all samples."""

    def __init__(
        self,
        shelf: Shelf,
        entries: Callable[[], Sequence[Entry]],
        writers: dict[str, tuple[str, Writer]],
    ) -> None:
        """`writers` are the page's own formats: by label, a file name's end and a writer."""
        super().__init__()
        self._suffixes = {}

        def made_by(writer: Writer) -> Callable[[], bytes]:
            return lambda: writer([entry.analysis() for entry in entries()])

        common = {"JSON": (".json", tables.results_json), "Report": ("-report.html", _report)}
        for label, (suffix, writer) in (
            {"CSV": (".csv", tables.curves_csv)} | writers | common
        ).items():
            self._suffixes[download(label, suffix, made_by(writer), shelf.refuse)] = suffix
        save = download(
            "Save analysis",
            "analysis.json",
            lambda: saved.dumps([entry.job for entry in shelf.entries]),
            shelf.refuse,
        )
        self._row = parts.row(
            "inline",
            parts.Text("Download:", sizing_mode=None, align="center"),
            *self._suffixes,
            save,
        )

    def rename(self, name: str) -> None:
        for button, suffix in self._suffixes.items():
            button.filename = safe_stem(name) + suffix

    def __panel__(self) -> pn.Row:
        return self._row


def _report(analyses: Sequence[Analysis]) -> bytes:
    from dashboard.files.write.report import report_html  # Matplotlib is slow to import

    return report_html(analyses)
