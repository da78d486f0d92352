"""A PLM system's part: send a calculation for it, hear back by webhook, and file the PDF.

It needs the client and `pip install standardwebhooks`. An admin first allows the receiver:

    export TRIBOHUB_WEBHOOK_SECRET=$(tribohub webhooks allow http://127.0.0.1:8765)
    python examples/plm_flow.py examples/hip-dry.json --part 4711 --revision B

The receiver listens on loopback, so the server must run on this machine.
"""

import argparse
import hashlib
import json
import os
import re
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Empty, Queue

from standardwebhooks import Webhook, WebhookVerificationError

from tribohub_client import Client, ClientError


def main():
    asked = arguments()
    request = json.loads(asked.file.read_bytes())
    request["reference"] = {"system": "PLM", "part_number": asked.part, "revision": asked.revision}
    request["subscriber"] = f"http://127.0.0.1:{asked.port}/tribohub"
    # The same request gives the same key, so running this again after a crash makes no second job.
    key = hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()
    record = Path(re.sub(r"[^\w-]", "_", f"{asked.part}-{asked.revision}") + ".pdf")

    with receiver(asked.port, asked.secret) as events, Client() as client:
        job = client.submit(**request, idempotency_key=key)
        print(f"Job {job} is sent.", flush=True)
        await_ending(client, job, events, asked.poll)
        for warning in client.wait(job)["warnings"]:
            print(f"Warning: {warning['message']}")
        client.save(job, record)
    print(f"Saved {record}.")


def await_ending(client, job, events, poll):
    """A job that ended in an earlier run is not announced again, so a slow poll backs this up."""
    while True:
        with suppress(Empty):
            event = events.get(timeout=poll)
            if event["data"]["jobID"] == job:
                print(f"Webhook: {event['type']}, with a valid signature.")
                return
        if client.status(job)["status"] not in ("accepted", "running"):
            print("The job has ended.")
            return


@contextmanager
def receiver(port, secret):
    """A queue of the events whose signature holds. A real system stores each before it answers."""
    events, webhook = Queue(), Webhook(secret)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            try:
                body = self.rfile.read(min(int(self.headers["Content-Length"] or 0), 1 << 20))
                event = webhook.verify(body, dict(self.headers))
            except (WebhookVerificationError, ValueError):
                self.send_error(401)
                return
            self.send_response(204)
            self.end_headers()
            events.put(event)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield events
        finally:
            server.shutdown()


def arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path, help='holds {"process": ..., "inputs": ...}')
    parser.add_argument("--part", required=True, help="the part's number")
    parser.add_argument("--revision", default="A")
    parser.add_argument("--port", type=int, default=8765, help="the receiver's")
    parser.add_argument("--poll", type=float, default=10, help="seconds between the backup's polls")
    asked = parser.parse_args()
    asked.secret = os.environ.get("TRIBOHUB_WEBHOOK_SECRET", "").strip()
    if not asked.secret:
        parser.error("Set TRIBOHUB_WEBHOOK_SECRET to what `tribohub webhooks allow` prints.")
    return asked


if __name__ == "__main__":
    try:
        main()
    except (ClientError, OSError) as error:
        sys.exit(f"Error: {error}")
