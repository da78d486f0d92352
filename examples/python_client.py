"""The Python client: one job with its files, a mistake, and a sweep.

Set TRIBOHUB_URL, and TRIBOHUB_API_KEY if the server needs a key. Files go to the current folder.
"""

from tribohub_client import Client, InvalidInputError

ROD_END = {
    "sphere": {"radius": "1/2 in", "material": "steel"},
    "seat": {"radius": "0.502 in", "material": "bronze"},
    "load": "500 lbf",
}

with Client() as client:
    job = client.submit("conformal-contact", ROD_END, label="Rod end", reference="4711")
    results = client.results(job, progress=True, timeout=600)
    print(f"Peak pressure: {results['max_pressure'] / 1e6:.1f} MPa")
    print(f"Its profile has {len(results['profile']['pressure'])} points.")
    for warning in results["warnings"]:
        print(f"Warning: {warning['message']}")
    client.save(job, "rod-end.pdf", units="us")
    client.save_plot(job, client.plots(job)[0]["id"], "rod-end.png", units="us")

    try:
        client.submit("conformal-contact", ROD_END | {"load": "500 mm"})
    except InvalidInputError as error:
        print(f"Refused, as it should be: {error.errors}")

    radii = ["0.501 in", "0.502 in", "0.505 in"]
    batch = client.batch("conformal-contact", inputs=ROD_END, sweep={"seat.radius": radii})
    for radius, case in zip(radii, client.results(batch)["cases"], strict=True):
        if case["status"] == "successful":
            print(f"{radius}: {case['results']['max_pressure'] / 1e6:.1f} MPa")
        else:
            print(f"{radius}: {case['errors']}")
    client.save(batch, "rod-end-clearances.xlsx", units="us")
