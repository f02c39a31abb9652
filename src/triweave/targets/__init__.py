"""What a graph is asked to be."""

from triweave.targets.target import Keep, Target

__all__ = ["Keep", "Target"]
