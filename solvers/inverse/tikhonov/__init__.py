"""Tikhonov regularisation through the forward model."""

from solvers.inverse.tikhonov.method import EQUATION, TikhonovInversion

__all__ = ["EQUATION", "TikhonovInversion"]
