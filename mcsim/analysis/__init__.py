"""Checks against print, paired comparisons, and fits of one data set."""
