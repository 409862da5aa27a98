"""Plots and reports from mandelbench result files."""

from .results import Record, ResultError, Results, load

__all__ = ["Record", "ResultError", "Results", "load"]
