"""Families given as NumPy functions."""
