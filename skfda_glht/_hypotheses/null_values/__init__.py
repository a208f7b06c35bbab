"""Read `null_value`: the right side of a hypothesis."""
