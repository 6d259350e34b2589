# A study to edit. `mcsim list` shows every family, scheme and method.
title: Weibull lifetimes under Type-I censoring
seed: 1
replications: 10000

distribution: {family: weibull, shape: 1.5, scale: 1}

censoring:
  scheme: type1
  n: [20, 50]        # a list is an axis of the grid
  T: [1.0, 1.5]

targets: [shape, scale, quantile(0.1)]

methods:             # the keys are your own labels
  mle: {estimator: mle, interval: profile}
  amle: {estimator: amle, interval: log_wald}
  # mine: {estimator: my_estimators.py:my_function}
