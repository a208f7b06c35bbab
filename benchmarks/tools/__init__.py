"""Whether clusters, equivalence, normative bands, screening and planning keep their promises."""
