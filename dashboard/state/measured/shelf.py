"""The files that a visitor has given, and the samples read from them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import param

from dashboard.analysis.result import Analysis, Job, Settings, analyse
from dashboard.files.read import limits
from dashboard.files.read.options import Question, ReadOptions
from dashboard.state.background import FILE_JOBS, Schedule, Worker
from dashboard.state.measured.uploads import Upload

MAX_HELD_BYTES = 3 * limits.MAX_BYTES


@dataclass(eq=False)
class Entry:
    """One sample. `job` is replaced whenever one of its settings changes."""

    job: Job
    upload: Upload
    _done: tuple[Job, Analysis] | None = field(default=None, repr=False)

    def analysis(self) -> Analysis:
        """The result for the current job, computed at most once."""
        job, done = self.job, self._done
        if done is None or done[0] is not job:
            done = self._done = job, analyse(job)
        return done[1]


class Shelf(param.Parameterized):
    entries = param.List([], item_type=Entry)
    selected = param.ClassSelector(class_=Entry)
    asking = param.List([], item_type=Upload, doc="Files that wait for an answer.")
    problems = param.List([], item_type=str)

    def __init__(self, schedule: Schedule | None, settings: Callable[[], Settings]) -> None:
        """`settings` gives those that a new sample starts with."""
        super().__init__()
        self.worker = Worker(schedule, FILE_JOBS)
        self._settings = settings
        self._queue: list[tuple[Upload, ReadOptions, Settings | None]] = []

    def add(self, name: str, content: bytes, settings: Settings | None = None) -> None:
        held = {id(u.content): len(u.content) for u in self._uploads()}
        if sum(held.values()) + len(content) > MAX_HELD_BYTES or len(held) >= limits.MAX_SAMPLES:
            self.refuse(
                f"{name}: a page holds at most {MAX_HELD_BYTES >> 20} MB in {limits.MAX_SAMPLES} "
                "files. Remove some samples, or use the divrate command."
            )
        else:
            self._enqueue(Upload(name, content), ReadOptions(), settings)

    def refuse(self, message: str) -> None:
        self.problems = [*self.problems[-7:], message]

    def reread(self, upload: Upload, **changes: Any) -> None:
        """Read a file again, with some of its `ReadOptions` changed."""
        self.param.update(
            problems=[], asking=[u for u in self.asking if u.content is not upload.content]
        )
        self._enqueue(upload, replace(upload.options, **changes), None)

    def dismiss(self, upload: Upload) -> None:
        self.asking = [other for other in self.asking if other is not upload]

    def remove_selected(self) -> None:
        rest = [entry for entry in self.entries if entry is not self.selected]
        self.param.update(entries=rest, selected=rest[-1] if rest else None, problems=[])

    def _uploads(self) -> list[Upload]:
        return [*(e.upload for e in self.entries), *self.asking, *(q[0] for q in self._queue)]

    def _enqueue(self, upload: Upload, options: ReadOptions, settings: Settings | None) -> None:
        self._queue.append((upload, options, settings))
        if len(self._queue) == 1:
            self._read_next()

    def _read_next(self) -> None:
        upload, options, settings = self._queue[0]

        def done(result: Upload | ValueError) -> None:
            self._take(
                replace(upload, error=result) if isinstance(result, ValueError) else result,
                settings,
            )
            self._queue.pop(0)
            if self._queue:
                self._read_next()

        self.worker.submit(lambda: upload.read(options), done)

    def _take(self, upload: Upload, settings: Settings | None) -> None:
        if isinstance(upload.error, Question):
            self.asking = [*self.asking, upload]
            return
        old = [e for e in self.entries if e.upload.content is upload.content]
        kept = [e for e in self.entries if e not in old]
        try:
            if upload.error is not None:
                raise upload.error
            limits.check_samples(len(kept) + len(upload.jobs))
        except ValueError as error:
            self.refuse(f"{upload.name}: {error}")
            return
        new = [Entry(self._configured(job, upload, old, settings), upload) for job in upload.jobs]
        place = self.entries.index(old[0]) if old else len(kept)
        self.param.update(entries=[*kept[:place], *new, *kept[place:]], selected=new[0])

    def _configured(
        self, job: Job, upload: Upload, old: list[Entry], settings: Settings | None
    ) -> Job:
        if upload.reading is None:
            return job  # a saved analysis has its own settings
        for entry in sorted(old, key=lambda entry: entry.job.sample.name != job.sample.name):
            return replace(entry.job, sample=job.sample)
        return replace(job, settings=settings or self._settings())
