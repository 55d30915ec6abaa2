"""Many changes to a page, sent as one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

import panel as pn

_at_end: ContextVar[ExitStack | None] = ContextVar("at_end", default=None)


@contextmanager
def batch() -> Iterator[None]:
    """Batches may nest; the outermost sends.

    Every direct change to a Bokeh model needs one. Panel may call back without the document's
    lock, where Bokeh refuses changes; and with it, they could overtake Panel's own messages.
    """
    if _at_end.get() is not None:
        yield
        return
    stack = ExitStack()
    token = _at_end.set(stack)
    with pn.io.hold():
        try:
            yield
        finally:
            _at_end.reset(token)
            stack.close()


def expect_new_models() -> None:
    """Bokeh walks the whole page after each model that is added. Have it walk once, at the end.

    That one walk costs more than a slider's move, so a batch that adds nothing must not pay it.
    """
    stack, document = _at_end.get(), pn.state.curdoc
    if stack is not None and document is not None:
        stack.enter_context(document.models.freeze())
