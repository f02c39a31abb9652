"""Many realisations of one target, on Dask."""

from triweave.ensembles.result import Ensemble
from triweave.ensembles.run import ensemble

__all__ = ["Ensemble", "ensemble"]
