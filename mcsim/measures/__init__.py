"""Bias, MSE, coverage, length and their Monte Carlo errors."""
