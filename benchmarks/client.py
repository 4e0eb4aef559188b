"""A client that speaks Streamlit's protocol without a browser: two cores cannot run thirty of those."""

import asyncio
import hashlib
import time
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

    async def finished(self) -> None:
        async with asyncio.timeout(PATIENCE):
            while not self.idle:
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
                self._note(message.delta.new_element)
            elif kind == "new_session":  # at the start of every run
                timer = None
            elif kind == "auto_rerun":
                timer = message.auto_rerun.interval, message.auto_rerun.fragment_id
            elif kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:  # the whole page, not a fragment
                    self.timer = timer
                self.idle = True
                self._arrived.set()

    def _note(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        if kind == "plotly_chart":
            digest = hashlib.sha256(element.plotly_chart.spec.encode()).hexdigest()
            self.charts[element.plotly_chart.id.partition("chart_")[2]] = digest, time.perf_counter()
        elif kind == "button":
            self.buttons[element.button.label] = element.button.id
        elif kind == "progress":
            self.progress = element.progress.text
        elif kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR):
            self.errors.append(str(element))
