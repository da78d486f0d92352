"""The `tribohub` command with a line-contact solver that misbehaves at certain loads.

With OTHER_VERSION set it stands for another release, whose pressures differ.
"""

import os
import resource
import signal
import sys
import time
from dataclasses import replace

from tribohub.main import main

CRASHES, HANGS = 13, 14
COMMAND = (sys.executable, "-m", "tests.faulty")


def _sabotage():
    from tribohub_services.processes import VERSIONS
    from tribohub_solver import LineContact

    solve, other = LineContact.solve, os.environ.get("OTHER_VERSION")

    def faulty(problem, progress):
        if problem.load == CRASHES:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.kill(os.getpid(), signal.SIGSEGV)
        if problem.load == HANGS:
            time.sleep(3600)
        return solve(replace(problem, load=2 * problem.load) if other else problem, progress)

    LineContact.solve = faulty
    if other:
        VERSIONS["line-contact"] = other


if __name__ == "__main__":
    _sabotage()
    main()
