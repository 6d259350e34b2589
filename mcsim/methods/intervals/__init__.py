"""The interval methods, one to a file.

Each is an `Interval`: it says what it `needs` of an estimator, and from that estimator's `Fit` it
returns each target's `Bounds`. It sees a target only as a function of the parameters, so it is
written once for all of them.
"""
