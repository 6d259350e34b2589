"""Fitting one data set."""
