"""Compiled kernels on plain arrays: no validation and no labels."""
