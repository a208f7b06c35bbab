"""Read `contrast`: the left side of a hypothesis."""
