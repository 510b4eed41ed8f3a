"""A loopback receiver for Apprise's json:// notifications."""

import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Webhook:
    url: str = ""
    status: int = 200  # what it answers; only with 200 is a message received
    received: list = field(default_factory=list)  # dicts with title, message, type and path
    refused: int = 0

    @property
    def titles(self):
        return [message["title"] for message in self.received]


@contextmanager
def webhook():
    hook = Webhook()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message, status = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), hook.status
            if status == 200:
                hook.received.append({**message, "path": self.path})
            else:
                hook.refused += 1
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.url = f"json://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield hook
        finally:
            server.shutdown()
