"""Where the curves differ, and by how much: neighbours, clusters, bands and equivalence."""
