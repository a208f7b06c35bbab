"""The mathematics: pure functions on arrays that return frozen dataclasses."""
