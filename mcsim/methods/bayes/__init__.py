"""What the Bayes estimators are made from.

A `Prior` is one parameter's, and a `JointPrior` is the product of those of a model's unknown
parameters. With data it makes a `Posterior`, which knows its density and which of its integrals
diverge. A `Sampler` draws from a posterior. A target's values at those points are its `Draws`, and
a `Loss` says which summary of them is the estimate.

The general sampler works in `Coordinates`, one for each prior. A `Survey` finds the peaks and
follows the `Ridges` that lead from them, a `Slice` at a time. Points are drawn along those ridges.

    posterior = Posterior(JointPrior(model, {"shape": Prior(gamma=(2, 1))}), data)
    sampled = ADAPTIVE.sample(posterior, 1000, streams)
    weights, effective_size = normalise(sampled.log_weights)
    lower, upper = Draws(quantity.unlink(sampled.links(quantity)), weights).shortest(0.95)
"""
