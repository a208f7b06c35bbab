"""The general linear model, for covariates, several rows a subject, and gaps."""
