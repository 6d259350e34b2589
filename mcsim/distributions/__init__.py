"""Families and targets."""
