"""The checks of sites, labels, covariates and coordinate systems, and places among the sites."""
