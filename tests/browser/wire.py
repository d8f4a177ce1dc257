"""A visitor who speaks Streamlit's protocol without a browser: light, and free to choose its headers."""

import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

TIMEOUT_S = 180


@dataclass
class Screen:
    """What one run of the script sent."""

    messages: list = field(default_factory=list)

    def elements(self, kind):
        found = (message.delta.new_element for message in self.messages)
        return [getattr(element, kind) for element in found if element.WhichOneof("type") == kind]

    def widget(self, kind, label):
        return next(widget for widget in self.elements(kind) if widget.label == label)

    @property
    def errors(self):
        alerts = [alert.body for alert in self.elements("alert") if alert.format == Alert.ERROR]
        return alerts + [exception.message for exception in self.elements("exception")]

    @property
    def raw(self):
        return b"".join(message.SerializeToString() for message in self.messages)


class Wire:
    """``host`` changes only the Host header: the connection always goes to ``url``."""

    def __init__(self, url, host=None, headers=None, origin=None):
        address = urlsplit(url)
        host = host or address.netloc
        self._connecting = connect(
            f"ws://{host}{address.path}/_stcore/stream",
            sock=socket.create_connection((address.hostname, address.port)),
            origin=origin or f"http://{host}",
            additional_headers=headers,
            subprotocols=["streamlit"],
            max_size=None,
            open_timeout=TIMEOUT_S,
            ping_interval=None,
        )
        self.session_id = self.page = self.query = self._page_hash = self._poller = ""

    def __enter__(self):
        self._socket = self._connecting.__enter__()
        return self

    def __exit__(self, *error):
        self._connecting.__exit__(*error)

    def open(self, link):
        self.page, _, self.query = link.partition("?")
        self._page_hash = ""
        return self._run()

    def set(self, widget, **value):
        """Such as ``set(button, trigger_value=True)``."""
        return self._run(widget_states={"widgets": [{"id": widget.id, **value}]})

    def poll(self):
        """Ask if the data have changed, as an open page does."""
        return self._run(fragment_id=self._poller, is_auto_rerun=True)

    def download_path(self, button):
        if not button.deferred_file_id:
            return button.url
        request = {"session_id": self.session_id, "deferred_file": {"file_id": button.deferred_file_id}}
        self._socket.send(BackMsg(backend_operation_request=request).SerializeToString())
        while not (message := self._receive()).HasField("backend_operation_response"):
            pass
        return message.backend_operation_response.deferred_file.url

    def _receive(self):
        return ForwardMsg.FromString(self._socket.recv(TIMEOUT_S))

    def _run(self, **state):
        request = {"page_name": self.page, "page_script_hash": self._page_hash, "query_string": self.query}
        request |= state
        self._socket.send(BackMsg(rerun_script=request).SerializeToString())
        screen = Screen()
        self._poller = state.get("fragment_id", "")
        while True:
            message = self._receive()
            screen.messages.append(message)
            match message.WhichOneof("type"):
                case "new_session":
                    self.session_id = message.new_session.initialize.session_id
                    screen.messages = [message]
                case "navigation":
                    self._page_hash = message.navigation.page_script_hash
                case "page_info_changed":
                    self.query = message.page_info_changed.query_string
                case "auto_rerun":
                    self._poller = self._poller or message.auto_rerun.fragment_id
                case "script_finished" if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return screen
