"""What one cell or header says: a number, a position, a time or a known word."""
