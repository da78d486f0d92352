"""A hip joint, dry and lubricated, solved by a real server that starts and stops here."""

import json
import time
from pathlib import Path

from tribohub.local.server import temporary_server
from tribohub.progress_bar import wait_with_bar
from tribohub.report import quantity
from tribohub_client import Client

DRY, LUBRICATED = (
    json.loads((Path(__file__).parent / name).read_text("utf-8"))
    for name in ("hip-dry.json", "hip-lubricated.json")
)
PLOT = Path("demo-output/hip.png")


def main():
    print("Starting the API, a Celery worker, the broker and the database.", flush=True)
    with temporary_server() as url, Client(url) as client:
        dry = wait_with_bar(client, client.submit(**DRY), "Dry       ")
        film = wait_with_bar(client, client.submit(**LUBRICATED), "Lubricated")
        start = time.perf_counter()
        again = client.wait(client.submit(**LUBRICATED))
        seconds = time.perf_counter() - start

    show(DRY["label"], dry, dry_rows(dry))
    show(LUBRICATED["label"], film, film_rows(film))
    print(
        f"\nThe same request again: cached = {again['provenance']['cached']}, answered in "
        f"{seconds * 1e3:.0f} ms from the cache (input hash "
        f"{again['provenance']['input_hash'][:12]})."
    )
    PLOT.parent.mkdir(exist_ok=True)
    plot(dry, film).savefig(PLOT, dpi=130)
    print(f"The plot is in {PLOT}. The server has stopped; `make serve` starts one that stays.")


def dry_rows(results):
    yield "", "Tribohub", "Hertz"
    for name in ("load", "contact_angle", "approach", "max_pressure"):
        values, unit = (results[name], results["hertz"][name]), results["units"][name]
        yield name, *("beyond 90 deg" if v is None else quantity(v, unit) for v in values)


def film_rows(results):
    names, history = ("time", "load", "pole_film", "min_film", "max_pressure"), results["history"]
    yield names
    for row in (round(quarter * (len(history["time"]) - 1) / 4) for quarter in range(5)):
        yield [quantity(history[name][row], results["units"][f"history.{name}"]) for name in names]


def show(title, results, rows):
    print(f"\n{title} (estimated error {results['provenance']['error_estimate']:.0e})")
    for first, *others in rows:
        print(f"  {first:14}" + "".join(f"{cell:>15}" for cell in others))
    for warning in results["warnings"]:
        print(f"  Warning: {warning['message']}")


def plot(dry, film):
    # Not at the top: the server sets the threads of numpy, which it must be the first to load.
    import numpy as np
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)

    profile, hertz = dry["profile"], dry["hertz"]
    radius = dry["provenance"]["inputs"]["sphere"]["radius"] * np.sin(profile["angle"])
    left.plot(radius * 1e3, np.divide(profile["pressure"], 1e6), label="Tribohub")
    turn = np.linspace(0, np.pi / 2, 100)
    radius, pressure = np.sin(turn) * hertz["contact_radius"], np.cos(turn) * hertz["max_pressure"]
    left.plot(radius * 1e3, pressure / 1e6, "--", color="grey", label="Hertz")
    left.set(title=f"28 mm hip, dry, under {quantity(dry['load'], 'N')}", ylim=0)
    left.set(xlabel="Distance from the axis (mm)", ylabel="Pressure (MPa)")

    shapes = film["profiles"]
    for row in np.linspace(len(shapes["time"]) // 2, len(shapes["time"]) - 1, 5).astype(int):
        angle, microns = np.degrees(shapes["angle"][row]), np.multiply(shapes["film"][row], 1e6)
        right.semilogy(angle, microns, label=f"{shapes['time'][row] * 1e3:.0f} ms")
    right.set(title="The same hip on a squeeze film of synovial fluid")
    right.set(xlabel="Angle from the pole (deg)", ylabel="Film thickness (µm)")
    right.yaxis.set_major_formatter("{x:g}")

    for axes in (left, right):
        axes.set(xlim=0)
        axes.grid(alpha=0.3)
        axes.legend()
    return figure


if __name__ == "__main__":
    main()
