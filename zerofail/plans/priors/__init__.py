"""Earlier evidence, in the forms that plans and verdicts take."""
