"""The censoring schemes, one to a file. X_j is the time of the j-th failure."""
