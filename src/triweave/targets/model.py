"""Targets from scratch, by Weber and Porto's construction.

Given P(k) and a shape g(k), with ⟨x⟩ the mean over edge ends and K = ⟨k⟩::

    knn(k) = K g(k) / ⟨g⟩
    f(j,k) = 1 + (knn(j) − K) (knn(k) − K) / (⟨k knn⟩ − K²)
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from triweave.arrays import Floats, Ints
from triweave.errors import TargetError
from triweave.measures import JointDegrees
from triweave.targets.drawing import (
    draw_joint_counts,
    draw_two_sided_counts,
    may_force_triangles,
    round_at_random,
)
from triweave.targets.feasibility import ROUNDING, check_class_count, check_degree_table, check_size

# A build with the same seed must not see the same random numbers.
_MODEL_STREAM = 0x6D6F64656C
# Whether a rounded table is graphical can hang on one hub, so a few are tried.
_DEGREE_DRAWS = 50
# Pairs of degrees are checked among at most this many, spread evenly; drawing cuts off any other excess.
_CHECKED_DEGREES = 1000


@dataclass(frozen=True, eq=False)
class Model:
    """N vertices, the expected number of each degree, and ln g(k) unless any correlations will do.

    ``exact`` says that the expected numbers are the user's own counts, to be kept as they are. ``settings``
    holds what was asked for, and ``refusal`` why no simple graph has these correlations, if none has.
    """

    nodes: int
    degrees: Ints
    expected: Floats
    log_shape: Floats | None = None
    exact: bool = False
    settings: dict[str, object] = field(default_factory=dict)
    refusal: str | None = None

    def fault(self) -> str | None:
        """Where f(j,k) is negative or asks for repeated edges. It does not depend on a draw."""
        linked = self.degrees > 0
        if self.log_shape is None or not linked.any():
            return None
        degrees, stubs = self.degrees[linked], (self.degrees * self.expected)[linked]
        excess, covariance = _knn_excess(degrees, stubs, self.log_shape[linked])
        spread = (
            np.linspace(0, len(degrees) - 1, min(len(degrees), _CHECKED_DEGREES)).round().astype(np.int64)
        )
        checked = np.union1d(spread, [excess.argmin(), excess.argmax()])
        degrees, excess = degrees[checked], excess[checked]
        correlation = 1 + np.outer(excess, excess) / covariance
        if correlation.min() < -ROUNDING:
            j, k = degrees[list(np.unravel_index(correlation.argmin(), correlation.shape))]
            return f"f(j,k) would be negative ({correlation.min():.3g}) between degree {j} and degree {k}"
        edges_per_pair = correlation * np.outer(degrees, degrees / stubs.sum())
        if edges_per_pair.max() > 1 + ROUNDING:
            j, k = degrees[list(np.unravel_index(edges_per_pair.argmax(), correlation.shape))]
            return (
                f"the graph would not be simple: a vertex of degree {j} and one of degree {k} would share "
                f"{edges_per_pair.max():.3g} edges"
            )
        return None

    def draw(self, seed: int, triangle_free: bool = False) -> JointDegrees:
        """Whole, realisable joint degree counts for exactly N vertices.

        Three lone hubs that J joins in pairs are a triangle in every graph; `triangle_free` avoids the like.
        """
        check_size(self.nodes, int(self.degrees @ self.expected / 2))
        rng = np.random.default_rng([seed, _MODEL_STREAM])
        sizes = self._draw_class_sizes(rng)
        present = (sizes > 0) & (self.degrees > 0)
        degrees, sizes = self.degrees[present], sizes[present]
        correlation: Floats | float = 1.0
        if self.log_shape is not None and self.refusal is None and len(degrees):
            excess, covariance = _knn_excess(degrees, degrees * sizes, self.log_shape[present])
            correlation = 1 + np.outer(excess, excess) / covariance
        counts = draw_joint_counts(degrees, sizes, correlation, rng)
        if triangle_free and may_force_triangles(counts, sizes):
            two_sided = draw_two_sided_counts(degrees, sizes, correlation, rng)
            counts = counts if two_sided is None else two_sided
        return JointDegrees(degrees, counts, self.nodes - int(sizes.sum()))

    def _draw_class_sizes(self, rng: np.random.Generator) -> Ints:
        for draws_left in reversed(range(_DEGREE_DRAWS)):
            sizes = round_at_random(self.expected, self.nodes, rng)
            if self.degrees @ sizes % 2 and not self.exact:
                self._even_out(sizes, rng)
            present = (sizes > 0) & (self.degrees > 0)
            check_class_count(int(present.sum()))
            try:
                check_degree_table(self.degrees[present], sizes[present])
                break
            except TargetError:
                if self.exact or not draws_left:
                    raise
        return sizes

    def _even_out(self, sizes: Ints, rng: np.random.Generator) -> None:
        """Draw one vertex's degree again, from those of the other parity, since edge ends come in pairs."""
        leaving = rng.choice(len(sizes), p=sizes / self.nodes)
        chances = self.expected * ((self.degrees - self.degrees[leaving]) % 2)
        if not chances.any():
            raise TargetError(
                f"no simple graph has an odd number of vertices of odd degree, such as degree "
                f"{self.degrees[leaving]}; ask for {self.nodes + 1:,} or {self.nodes - 1:,} vertices"
            )
        sizes[leaving] -= 1
        sizes[rng.choice(len(sizes), p=chances / chances.sum())] += 1


def _knn_excess(degrees: Ints, stubs: Ints | Floats, log_shape: Floats) -> tuple[Floats, float]:
    """knn(k) − K and ⟨k knn⟩ − K², the two parts of f(j,k)."""
    if np.ptp(log_shape) < ROUNDING:
        return np.zeros(len(degrees)), 1.0
    ends = stubs / stubs.sum()
    mean = float(ends @ degrees)
    shape = np.exp(log_shape - log_shape.max())
    excess = mean * shape / max(float(ends @ shape), 1e-100) - mean
    # A knn(k) that varies without any trend has no such f; a tiny divisor makes that show as a negative one.
    return excess, float(ends @ ((degrees - mean) * excess)) or 1e-12


def largest_that_works(works: Callable[[int], bool], least: int, most: int) -> int:
    """Search upward from `least`, which is taken to work, so that no trial is far larger than the answer."""
    good, bad = least, most + 1
    for _ in range(4 * most.bit_length()):
        if bad - good <= 1:
            break
        trial = min(2 * good + 1, (good + bad) // 2)
        good, bad = (trial, bad) if works(trial) else (good, trial)
    return good
