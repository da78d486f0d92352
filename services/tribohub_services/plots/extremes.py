"""Headlines that are read from a list."""

import numpy as np

from tribohub_services.presentation import Derived, View


def largest(
    name: str, title: str, unit: str, *, unless: str | None = None, replaces: str | None = None
) -> Derived:
    """The value of a list that is largest in size, with its sign, `unless` that input is given."""

    def value(view: View) -> float | None:
        if unless in view.inputs:
            return None
        sizes = np.abs(values := view.array(name))
        return float(values.flat[np.nanargmax(sizes)]) if np.isfinite(sizes).any() else None

    return Derived(f"max({name})", title, unit, f"The largest in {name}.", value, replaces)
