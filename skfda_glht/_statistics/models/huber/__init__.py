"""Huber's centre in place of the mean; docs/robust.md has the method."""
