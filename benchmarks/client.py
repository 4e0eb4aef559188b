"""A client that speaks Streamlit's protocol without a browser: two cores cannot run thirty of those."""

import asyncio
import hashlib
import json
import time
from collections.abc import Callable
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

PATIENCE = 60.0


class Client:
    def __init__(self, url: str, page: str = "") -> None:
        self._url, self._page = url.replace("http", "ws") + "/_stcore/stream", page
        self._arrived = asyncio.Event()
        self.charts: dict[str, tuple[str, float]] = {}  # by key: a digest of the figure, and when it came
        self.buttons: dict[str, str] = {}  # by label: the widget's id
        self._relay = ("", "")  # the ids of the receipt, which passes on a drag's reports, and of its fragment
        self.receipt = 0  # the last report that the server has answered
        self.errors: list[str] = []
        self.progress = ""
        self.timer: tuple[float, str] | None = None  # a fragment that asks to be rerun, and how often
        self.idle = True

    async def __aenter__(self) -> "Client":
        self._socket = await connect(self._url, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None)
        self._listener = asyncio.create_task(self._listen())
        return self

    async def __aexit__(self, *details: object) -> None:
        self._listener.cancel()
        await self._socket.close()

    async def rerun(self, query: str, *, press: str = "", fragment: str = "") -> float:
        """Returns when it was sent."""
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_name = query, self._page
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        if press:
            state.widget_states.widgets.add(id=self.buttons[press], trigger_value=True)
        self.charts, self.idle, sent = {}, False, time.perf_counter()
        await self._socket.send(message.SerializeToString())
        return sent

    async def drag(self, query: str, setting: str, value: int) -> None:
        """Report one value of a drag as the slider does, and wait for its receipt."""
        message, serial = BackMsg(), self.receipt + 1
        message.rerun_script.query_string, message.rerun_script.page_name = query, self._page
        widget, message.rerun_script.fragment_id = self._relay
        report = {"setting": setting, "value": str(value), "hand": "moving", "serial": serial}
        message.rerun_script.widget_states.widgets.add(id=widget, json_value=json.dumps({"report": report}))
        await self._socket.send(message.SerializeToString())
        await self._until(lambda: self.receipt == serial)

    async def finished(self) -> None:
        await self._until(lambda: self.idle)

    async def _until(self, condition: Callable[[], bool]) -> None:
        async with asyncio.timeout(PATIENCE):
            while not condition():
                self._arrived.clear()
                await self._arrived.wait()

    async def tick(self, query: str) -> None:
        """Wait for the page's timer, and rerun its fragment as a browser would."""
        assert self.timer
        interval, fragment = self.timer
        await asyncio.sleep(interval)
        await self.rerun(query, fragment=fragment)
        await self.finished()

    async def _listen(self) -> None:
        timer = None
        async for data in self._socket:
            assert isinstance(data, bytes)
            message = ForwardMsg.FromString(data)
            kind = message.WhichOneof("type")
            if kind == "delta":
                self._note(message.delta.new_element, message.delta.fragment_id)
            elif kind == "new_session":  # at the start of every run
                timer = None
            elif kind == "auto_rerun":
                timer = message.auto_rerun.interval, message.auto_rerun.fragment_id
            elif kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:  # the whole page, not a fragment
                    self.timer = timer
                self.idle = True
                self._arrived.set()

    def _note(self, element: Any, fragment: str) -> None:
        kind = element.WhichOneof("type")
        if kind == "bidi_component":
            self._note_component(element.bidi_component, fragment)
        elif kind == "button":
            self.buttons[element.button.label] = element.button.id
        elif kind == "progress":
            self.progress = element.progress.text
        elif kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR):
            self.errors.append(str(element))

    def _note_component(self, component: Any, fragment: str) -> None:
        key = component.id.split("-", 2)[2]
        if component.component_name == "lab_chart":
            digest = hashlib.sha256(component.json.encode()).hexdigest()
            self.charts[key.removeprefix("chart_")] = digest, time.perf_counter()
        elif component.component_name == "lab_receipt":
            self._relay = component.id, fragment
            self.receipt = json.loads(component.json)["serial"]
            self._arrived.set()
