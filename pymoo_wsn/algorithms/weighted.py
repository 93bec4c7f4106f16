"""The documented import of the base class for an algorithm of your own."""

from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm

__all__ = ["WeightedAlgorithm"]
