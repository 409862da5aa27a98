"""Figures that each answer one question."""
