"""Figures like 99999, which modellers write for "no limit" or "prohibitive"."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray


def is_all_nines(values: ArrayLike) -> NDArray[np.bool_]:
    """Whether each value is four to twelve nines, wherever its decimal point is, or up to fifteen before the point.

    Nobody estimates a figure at 9999 or 0.099999. A round million may be an estimate.
    """
    values = np.asarray(values, float)
    with np.errstate(all="ignore"):
        power = 10 ** np.ceil(np.log10(values))
        digits = -np.log10(1 - values / power)
        is_whole = (power - values == 1) & (values >= 9999)
        return is_whole | ((digits > 3.5) & (digits < 12.5) & (np.abs(digits - np.round(digits)) < 1e-3))
