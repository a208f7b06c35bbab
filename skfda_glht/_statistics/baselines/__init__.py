"""The tests that Zhu's paper compares with; docs/baselines.md has their definitions."""
