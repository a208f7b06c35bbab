"""What is fitted, and what a hypothesis on it leaves to test: B, E and the residuals."""
