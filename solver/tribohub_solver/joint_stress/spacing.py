"""Points that crowd around the features of a function, and widen geometrically between them."""

import math

import numpy as np

from tribohub_solver.arrays import FloatArray


def graded(
    places: FloatArray, widths: FloatArray, end: float, widest: float, step: float
) -> FloatArray:
    """Points from 0 to `end`, apart by `step` times the scale on which the function varies.

    That scale is the least, over the features, of a feature's width plus the distance to its
    place. It is held near `widest` where no feature is close.
    """
    regular = np.arange(math.ceil(end / widest) + 1.0)
    x = np.concatenate([np.minimum(places, end), regular / regular[-1] * end])
    w = np.concatenate([widths + np.maximum(places - end, 0.0), np.full_like(regular, widest)])
    order = x.argsort()
    x, w = x[order], w[order]
    w = np.minimum(np.minimum.accumulate(w - x) + x, np.minimum.accumulate((w + x)[::-1])[::-1] - x)
    # Between two features the scale rises to a crest and falls again, with slopes of one.
    crests = (w[:-1] + w[1:] + (x[1:] - x[:-1])) / 2
    rises, falls = np.log(crests / w[:-1]), np.log(crests / w[1:])
    total = np.concatenate([[0.0], (rises + falls).cumsum()])
    count = max(math.ceil(total[-1] / step), 6)
    wanted = np.arange(1, count) * (total[-1] / count)
    after = total.searchsorted(wanted)
    before = after - 1
    gone, left = wanted - total[before], total[after] - wanted
    inner = np.where(
        gone < rises[before],
        x[before] + w[before] * np.expm1(gone),
        x[after] - w[after] * np.expm1(left),
    )
    return np.concatenate([[0.0], inner, [end]])


def subdivided(points: FloatArray, parts: int, end: float) -> FloatArray:
    """The points up to `end`, with each interval cut into equal parts."""
    kept = points[points < end]
    if len(kept) > 1 and end - kept[-1] < 0.2 * (kept[-1] - kept[-2]):
        kept = kept[:-1]
    index = np.arange(len(kept) * parts + 1) / parts
    return np.asarray(np.interp(index, np.arange(len(kept) + 1), np.append(kept, end)))
