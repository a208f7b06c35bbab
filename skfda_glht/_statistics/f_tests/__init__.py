"""Zhu's three modified tests, with their estimated degrees of freedom."""
