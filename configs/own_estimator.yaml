# Your own estimator against the built-in ones. Then: mcsim compare DIR --baseline mle
title: Median-rank regression against the MLE and the AMLE
seed: 5
replications: 200    # few, because scipy's fitter takes tens of milliseconds a sample

distribution: {family: weibull, shape: 1.5, scale: 1}

censoring:
  scheme: type2
  n: 20
  m: [8, 16]

targets: [shape, scale, quantile(0.1)]

methods:
  mle: {estimator: mle}
  amle: {estimator: amle}
  regression:
    estimator: ../studies/own_estimator/estimators.py:rank_regression
    options: {offset: 0.3}
  regression_batch:
    estimator: ../studies/own_estimator/estimators.py:rank_regression_batch
    batch: true
  scipy:
    estimator: ../studies/own_estimator/estimators.py:scipy_mle
