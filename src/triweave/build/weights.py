"""What one corner of each class is worth."""

from __future__ import annotations

import numpy as np

from triweave.arrays import Floats
from triweave.build.tables import Tables
from triweave.measures.joint import ratio

# The weight of the number of triangles beside c(k). By c(k) alone, hubs' corners are so cheap that they stay short.
_TRIANGLE_SHARE = 0.3


def corner_weights(tables: Tables) -> Floats:
    """What a corner too few or too many adds to the clustering error and to the miss in triangles."""
    per_wedge = ratio(np.ones(len(tables.goal)), tables.joint.wedges, 0.0)
    if not tables.goal.any():
        return np.ones(len(tables.goal))
    weights: Floats = per_wedge / (per_wedge @ tables.goal) + _TRIANGLE_SHARE / tables.goal.sum()
    return weights
