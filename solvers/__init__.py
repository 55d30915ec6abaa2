"""Division rates from size distributions."""

from solvers.data import Density, Histogram
from solvers.model import Model
from solvers.notice import Notice

__version__ = "1.0.0"
__all__ = ["Density", "Histogram", "Model", "Notice"]
