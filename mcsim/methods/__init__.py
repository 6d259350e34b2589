"""Methods: how estimates and intervals are made from data.

An `Estimator` turns data into a `Fit`, which holds the `Estimates` of each target in each
replication. An `Interval` adds their ends. Both are `Component`s, whose fields are their options in
a config, and a `Method` is one estimator with at most one interval. A `Problem` is all that a
method is told apart from the data: the scenario, the model to fit, the targets and the level.

    method = Method(Mle(), BootstrapT(resamples=500))
    method.check(problem)  # refuses a pairing that makes no sense
    fit = method.apply(problem, data, streams)
    fit.estimates["shape"].upper  # one number for each replication

An interval `needs` what an estimator `offers`, such as a standard error. Either may `require` a
capability of the model. Every method works on many replications at once, and one that fails gets a
status that says why.
"""
