"""Fitting one real data set, with the same families and methods as a study.

- `Lifetimes` (in `data/`) are the rows that the user gave: times, with counts of failed and
  censored units.
- An `Observation` is those data as a censored sample, with the scheme that a bootstrap replays.
- A `FitResult` holds each method's estimates on that sample, and the tests of the family's fit.

`fit` goes from the first to the last, and `text` and `figures` present the result::

    result = fit("lives.csv", family="weibull", scheme="type2", n=12, m=5)
    print(fit_text(result))
    plot_fit(result, "fit.pdf")
"""
