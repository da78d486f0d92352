"""The peak memory of a real worker's child, as a share of what its solve may take.

The peak is Linux's high-water mark of the resident set, the interpreter and libraries included. It
never falls, so the cases run from the lightest to the heaviest.
"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.inputs import DRY, FILM, changed, stress_grid
from tests.servers import Server

ALLOWED, ALLOWED_FOR_FIELD = 300e6, 500e6
THINNEST_DRY, THINNEST_FILM = {"seat.thickness": "3.01 µm"}, {"seat.thickness": "30.1 µm"}
CASES = {
    "dry": DRY,
    "squeeze film": FILM,
    "dry, thinnest layer, 80 deg": changed(DRY, THINNEST_DRY | {"contact_angle": "80 deg"}),
    "film, 10,000 output times": FILM | {"output_times": [n * 1e-6 for n in range(10_000)]},
    "film, until it seals": FILM | {"final_eccentricity": "5 mm"},
    "film, finest tolerance": FILM | {"tolerance": 1e-5},
    "film, finest, thinnest layer": changed(FILM, THINNEST_FILM | {"tolerance": 1e-5}),
}


def peak(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def main():
    print(f"{'case':30} solve/s  peak/MB  of the limit")
    with TemporaryDirectory() as folder, Server(folder) as server:
        runs = [(name, inputs, None, ALLOWED) for name, inputs in CASES.items()]
        field = stress_grid(100, 100, 100), "contact-stress", ALLOWED_FOR_FIELD
        for name, inputs, process, allowed in [*runs, ("a million stress points", *field)]:
            job = server.api.submit(inputs, process=process)
            seconds = server.api.results(job)["provenance"]["compute_seconds"]
            used = max(map(peak, server.solvers()))
            print(f"{name:30} {seconds:7.3f} {used / 1e6:8.0f} {used / allowed:13.2f}")


if __name__ == "__main__":
    main()
