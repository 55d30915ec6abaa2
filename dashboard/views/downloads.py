"""Download buttons. A file is made in the background, from the settings when it is asked for."""

import asyncio
import io
from collections.abc import Callable, Sequence

import panel as pn

from dashboard.analysis.result import Analysis
from dashboard.files import saved
from dashboard.files.write import tables
from dashboard.files.write.folder import safe_stem
from dashboard.state.background import FILE_JOBS
from dashboard.state.measured.shelf import Shelf
from dashboard.views import parts

Writer = Callable[[Sequence[Analysis]], bytes]


def download(label: str, filename: str, make: Callable[[], bytes]) -> pn.widgets.FileDownload:
    async def content() -> io.BytesIO:
        return io.BytesIO(await asyncio.get_running_loop().run_in_executor(FILE_JOBS, make))

    return pn.widgets.FileDownload(
        label=label, filename=filename, callback=content, **parts.widget_style()
    )


class Downloads(pn.viewable.Viewer):
    """Every export of what `analyses` gives; the saved analysis holds all samples."""

    def __init__(
        self,
        shelf: Shelf,
        analyses: Callable[[], Sequence[Analysis]],
        writers: dict[str, tuple[str, Writer]],
    ) -> None:
        """`writers` are the page's own formats: by label, a file name's end and a writer."""
        super().__init__()
        self._suffixes = {}

        def made_by(writer: Writer) -> Callable[[], bytes]:
            return lambda: writer(analyses())

        common = {"JSON": (".json", tables.results_json), "Report": ("-report.html", _report)}
        for label, (suffix, writer) in (
            {"CSV": (".csv", tables.curves_csv)} | writers | common
        ).items():
            self._suffixes[download(label, suffix, made_by(writer))] = suffix
        save = download(
            "Save analysis",
            "analysis.json",
            lambda: saved.dumps([entry.job for entry in shelf.entries]),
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
