"""A proxy on loopback that cuts Bolt connections at a commit."""

import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

# A whole COMMIT message: its length, an empty structure with the tag 0x12, and the end marker.
COMMIT = b"\x00\x02\xb0\x12\x00\x00"


class CuttingProxy(socketserver.ThreadingTCPServer):
    """Asks `fate` at each commit: "pass" it on, or cut "before" the server gets it or "after" it is done."""

    daemon_threads = True

    def __init__(self, uri, fate):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.port, self.fate, self.cuts = urlsplit(uri).port, fate, []
        self.uri = f"bolt://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Relay(socketserver.BaseRequestHandler):
    muted = False

    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.port)) as database, suppress(OSError):
            for end in (database, self.request):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            answers = threading.Thread(target=self._answer, args=[database], daemon=True)
            answers.start()
            while data := self.request.recv(65536):
                fate = self.server.fate() if data == COMMIT else "pass"
                self.muted = fate != "pass"
                if fate != "before":
                    database.sendall(data)
                if fate == "after":
                    answers.join(30)
                if self.muted:
                    self.server.cuts.append(fate)
                    break
            database.shutdown(socket.SHUT_RDWR)

    def _answer(self, database):
        with suppress(OSError):
            while (data := database.recv(65536)) and not self.muted:
                self.request.sendall(data)
