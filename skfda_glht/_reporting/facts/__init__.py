"""What was found, as numbers and tables: regions, directions and sizes."""
