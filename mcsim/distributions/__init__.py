"""Families of lifetime distributions.

Family
    A distribution for each value of its parameters (`family`). It draws censored samples, gives
    their log-likelihood, and builds the model that fits them.
theta
    The parameters as unconstrained coordinates, on which the solvers and samplers move. It is an
    array of (dimension, ...), so that one call serves many replications.
Quantity
    A target of estimation, such as the median, as a function of theta.

The built-in families, in `families`, share the compiled likelihood of `location_scale`. Any other
is a `BoundedFamily`, drawn by `inversion`: a `formula`, or a user's NumPy functions (`custom`).

    family = FAMILIES["weibull"]
    theta = family.coordinates({"shape": np.array([1.5]), "scale": np.array([2.0])})
    batch = scheme.draw(family, theta, streams)
    best = family.model(known={}).maximise(Data.of(batch))
    family.quantity("median").value(best.theta)             # one estimate for each stream
"""
