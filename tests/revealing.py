"""The `tribohub` command, printing the embedded broker's URL so that a test can wipe it."""

import sys

from tribohub.local import server
from tribohub.main import main

COMMAND = (sys.executable, "-P", __file__)


def _revealed(embedded_broker=server.embedded_broker):
    part, url = embedded_broker()
    print(url, flush=True)
    return part, url


if __name__ == "__main__":
    server.embedded_broker = _revealed
    main()
