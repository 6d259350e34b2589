"""Checking against print."""
