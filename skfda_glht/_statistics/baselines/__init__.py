"""The tests that Zhu's paper compares with; docs/comparison.md has their definitions."""
