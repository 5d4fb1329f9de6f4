"""The Bayesian life model: one population with stresses, averaged over distributions."""
