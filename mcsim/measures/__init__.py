"""How well a method did: bias, MSE, coverage and length, each with its Monte Carlo error.

- A *measure* is a summary of a method's estimates of one target, such as the bias (`names`).
- A `Series` is one number for each replication, reduced to its moments and its largest values.
- A `Tally` holds a method's series and counts over a range of replications. The tallies of
  adjoining ranges merge exactly, so the work can be cut anywhere.
- A `Measurement` is a measure's value, its Monte Carlo standard error and its warnings.
- A `ResultWarning` says why a measurement is in doubt. Each has a stable code (`warnings`).
- A *goal* is the Monte Carlo error at which a measure needs no more replications (`precision`).

They combine so:

    tally = Tally(0)
    tally.add(fit, truths, costs)
    measurements = summarise(tally, "shape", truths["shape"], None)
    measurements["bias"].mcse
"""
