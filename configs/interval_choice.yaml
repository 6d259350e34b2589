# Which interval keeps its level with very few failures? docs/choosing.md reads the results.
title: Six intervals for the Weibull with four or eight failures
seed: 6
replications: 10000

# Under Type-II censoring the true values change only the plain Wald interval's coverage.
distribution: {family: weibull, shape: 1.5, scale: 1}

censoring:
  scheme: type2
  n: [20, 40]
  m: [4, 8]

targets: [shape, scale, quantile(0.1)]

methods:
  wald: {estimator: mle, interval: wald}
  log_wald: {estimator: mle, interval: log_wald}
  profile: {estimator: mle, interval: profile}
  percentile: {estimator: mle, interval: bootstrap_percentile, resamples: 999}
  bootstrap_t: {estimator: mle, interval: bootstrap_t, resamples: 999}
  pivotal: {estimator: mle, interval: pivotal}

tables:
  - name: coverage
    title: Coverage of 95% intervals, in per cent
    <<: &layout {rows: [target, method], columns: [n, m]}
    cell: coverage%
    digits: 1
  - {name: misses, title: "Misses below / above, in per cent", <<: *layout, cell: miss_below% / miss_above%, digits: 1}
  - {name: length, title: Median length, <<: *layout, cell: median_length, digits: 2}
