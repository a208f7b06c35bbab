"""Simulation, planning and comparison, built on the public estimators."""
