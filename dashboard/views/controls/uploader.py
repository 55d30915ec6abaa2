"""A drop zone for files of any size up to the limit, with a progress bar."""

import base64
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param

from dashboard.state.measured.files import Files
from dashboard.state.measured.transfer import Transfer
from dashboard.views import assets


class Uploader(pn.custom.JSComponent):
    """Panel's own inputs either close the websocket at 17 MB or check limits in the browser."""

    prompt = param.String()
    hint = param.String(doc="Smaller words under the prompt.")
    multiple = param.Boolean(False)

    _esm = assets.read("uploader.js")
    _stylesheets: ClassVar = [assets.read("uploader.css")]

    def __init__(self, files: Files, arrived: Callable[[str, bytes], None], **params: Any) -> None:
        super().__init__(**{"margin": (8, 0, 3, 0), "sizing_mode": "stretch_width"} | params)
        self._files, self._arrived = files, arrived
        self._transfer: Transfer | None = None

    def _handle_msg(self, message: dict[str, Any]) -> None:
        try:
            self._receive(message)
        except ValueError as error:
            self._transfer = None
            self._files.refuse(str(error))
        self._send_msg({"accepted": self._transfer is not None})

    def _receive(self, message: dict[str, Any]) -> None:
        if message["offset"] == 0 or self._transfer is None:
            if message["first"]:
                self._files.forget_messages()
            self._transfer = Transfer(str(message["name"]), int(message["size"]))
        content = self._transfer.add(int(message["offset"]), base64.b64decode(message["data"]))
        if content is not None:
            name, self._transfer = self._transfer.name, None
            self._arrived(name, content)
