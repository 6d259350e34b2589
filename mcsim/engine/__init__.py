"""Blocks of work, workers and the run folder."""
