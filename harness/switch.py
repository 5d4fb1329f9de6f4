"""One loopback address in front of several servers, as a managed Redis has."""

import selectors
import socket
import socketserver
import threading
from contextlib import suppress


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with (
            suppress(OSError),
            socket.create_connection(("127.0.0.1", self.server.target)) as far,
            selectors.DefaultSelector() as ends,
        ):
            ends.register(self.request, selectors.EVENT_READ, far)
            ends.register(far, selectors.EVENT_READ, self.request)
            while True:
                for end, _ in ends.select():
                    if not (piece := end.fileobj.recv(2**16)):
                        return
                    end.data.sendall(piece)


class Switch(socketserver.ThreadingTCPServer):
    """New connections go to the port `target`. Open ones stay where they are."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target, self.url = target, f"redis://127.0.0.1:{self.server_address[1]}/0"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
