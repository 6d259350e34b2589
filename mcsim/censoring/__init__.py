"""Schemes, removal plans, the generator and the sample."""
