"""A visitor with no browser: it speaks Bokeh's websocket protocol, and keeps curves that come."""

import asyncio
import itertools
import json
import re
import time

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


class SocketVisitor:
    """For each method, `curves` holds the times and values of its curves of BN, as they arrived.

    `alpha_curves` holds those against α.
    """

    def __init__(self):
        self.curves, self.alpha_curves, self.errors = {}, {}, []
        self._kept = {"BN": self.curves, "alpha": self.alpha_curves}
        self._ids, self._sliders, self._figures, self._sources = itertools.count(), {}, {}, {}

    async def join(self, server, query="", is_drawn=True):
        """Without `is_drawn`, the server waits for `report_drawn`, as for a slow browser."""
        page = await AsyncHTTPClient().fetch(f"{server.url()}?{query}", request_timeout=60)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        url = server.url().replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        while (message := await self._receive())[0]["msgtype"] != "PULL-DOC-REPLY":
            pass
        self._index(message[1])
        self._listening = asyncio.create_task(self._listen())
        if is_drawn:
            self.report_drawn()
        return self

    def report_drawn(self):
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})

    @property
    def drawn(self):
        """The names of the layers in the figure of BN."""
        return {layer for figure, layer in self._sources.values() if figure == "BN"}

    def move(self, title, value):
        self._patch(
            {
                "kind": "ModelChanged",
                "model": {"id": self._sliders[title]},
                "attr": "value",
                "new": value,
            }
        )
        return time.perf_counter()

    def leave(self):
        self._listening.cancel()
        self._socket.close()

    def _patch(self, event):
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind, content):
        for part in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self):
        async def frame():
            if (data := await self._socket.read_message()) is None:
                raise ConnectionError("the server closed the websocket")
            return data

        header, _, content = [json.loads(await frame()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await frame())["id"]
            buffers[name] = await frame()
        return header, content, buffers

    async def _listen(self):
        try:
            while True:
                header, content, buffers = await self._receive()
                if header["msgtype"] == "ERROR":
                    self.errors.append(content)
                for event in content.get("events", ()):
                    self._note(event, buffers)
        except ConnectionError as error:
            self.errors.append(str(error))

    def _note(self, event, buffers):
        target = event.get("model", {}).get("id")
        if event["kind"] == "ModelChanged" and target in self._figures:
            self._index(event["new"], self._figures[target])
        elif target in self._sources:
            columns = dict((event.get("data") or event["new"])["entries"])
            column = columns.get("y") or columns.get("high")  # of a curve, or of a band
            if column is not None:
                values = np.frombuffer(buffers[column["array"]["data"]["id"]], np.float32)
                figure, layer = self._sources[target]
                self._kept[figure].setdefault(layer, []).append((time.perf_counter(), values))

    def _index(self, node, figure=None):
        """Find the sliders, and the data sources inside the figures whose curves are kept."""
        if isinstance(node, dict):
            attributes = node.get("attributes", {})
            if node.get("name") == "Slider":
                self._sliders[attributes["title"]] = node["id"]
            elif node.get("name") == "Figure" and attributes.get("name") in self._kept:
                figure = self._figures[node["id"]] = attributes["name"]
            elif figure and node.get("name") == "GlyphRenderer":
                self._sources[attributes["data_source"]["id"]] = figure, attributes["name"]
            node = list(node.values())
        for child in node if isinstance(node, list) else ():
            self._index(child, figure)
