"""The tables that a generated graph has to meet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from triweave.arrays import Floats, Ints, Names
from triweave.graph import Graph
from triweave.measures import JointDegrees, measure_graph

Keep = Literal["degrees", "joint", "degrees+clustering", "joint+clustering"]


@dataclass(frozen=True, eq=False, repr=False)
class Target:
    """Joint degree counts that a simple graph can have, and the c(k) to approach.

    ``clustering`` follows ``joint.degrees``, and is None unless ``keep`` includes it. A target measured from a
    network also carries each vertex's degree and name.
    """

    joint: JointDegrees
    clustering: Floats | None = None
    keep: Keep = "joint+clustering"
    source_degrees: Ints | None = None
    names: Names | None = None

    @staticmethod
    def like(graph: Graph) -> Target:
        """Measure a target from a network."""
        measures = measure_graph(graph)
        return Target(measures.joint, measures.clustering, "joint+clustering", graph.degrees, graph.names)

    @property
    def keeps_joint(self) -> bool:
        """Whether J is kept, or only the degrees."""
        return self.keep.startswith("joint")

    @property
    def vertex_degrees(self) -> Ints:
        """The degree of each vertex: the source's, or else falling with the id."""
        if self.source_degrees is not None:
            return self.source_degrees
        degrees = np.append(self.joint.degrees[::-1], 0).astype(np.int32)
        return np.repeat(degrees, np.append(self.joint.class_sizes[::-1], self.joint.isolated))

    @property
    def corners(self) -> Floats | None:
        """C*(k) = c*(k) k (k − 1) N_k / 2. Not always whole."""
        return None if self.clustering is None else self.clustering * self.joint.wedges

    @property
    def triangles(self) -> int | None:
        """The number of triangles that c*(k) asks for."""
        corners = self.corners
        return None if corners is None else round(corners.sum() / 3)
