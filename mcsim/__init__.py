"""Monte Carlo studies of estimators on censored lifetime data."""
