"""The property test of the prose."""
