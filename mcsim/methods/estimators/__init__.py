"""The estimators, one to a file.

Each is an `Estimator`: it says what it `offers` to an interval method, refuses in `check` a problem
that it cannot serve, and returns a `Fit` from `fit`. One that estimates the parameters gets its
targets from them with `Fit.plug_in`, as in `mps.py`.
"""
