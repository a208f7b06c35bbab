"""What the headers of a wide table, or of values passed as `X`, say about positions."""
