"""Analyses of life data by MCMC, one package for each kind of job."""
