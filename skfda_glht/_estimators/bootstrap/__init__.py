"""`BootstrapGLHT`, and the results that it makes on request."""
