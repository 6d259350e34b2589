# Kang, Lee and Han, "Estimation of Weibull scale parameter based on multiply Type-II censored samples".
title: "Kang, Lee and Han: the Weibull scale under multiply Type-II censoring"
seed: 2004
replications: 10000

distribution: {family: weibull, shape: [1, 2, 3], scale: [0.5, 1, 2]}

censoring:
  scheme: multiply_type2
  cases:
    - n: 5
      ranks:
        - [1, 2, 3, 4, 5]
        - [1, 2, 3, 4]
        - [2, 3, 4, 5]
        - [1, 3, 4, 5]
        - [2, 3, 4]
        - [2, 3, 5]
        - [1, 3, 5]
    - n: 10
      ranks:
        - [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
        - [2, 3, 4, 5, 6, 7, 8, 9, 10]
        - [1, 2, 3, 4, 5, 6, 7, 8, 9]
        - [1, 2, 3, 4, 6, 7, 8, 9, 10]
        - [1, 2, 3, 5, 6, 7, 8, 9, 10]
        - [4, 5, 6, 7, 8, 9, 10]
        - [1, 2, 3, 4, 5, 6, 7]
        - [3, 4, 5, 6, 7, 8, 9]
        - [2, 3, 4, 5, 6, 7, 8]
        - [2, 3, 4, 6, 8, 9, 10]
        - [3, 4, 5, 7, 8, 9, 10]
        - [3, 4, 5, 6, 7]
        - [2, 3, 4, 5, 6]
        - [4, 5, 6, 7, 8]
        - [2, 4, 6, 8, 10]
        - [1, 3, 5, 7, 9]
        - [2, 3, 4, 7, 8]
        - [3, 4, 6, 8, 9]

targets: [scale]

methods:
  amle_weibull: {estimator: amle, known: [shape], expansion: time}
  amle_extreme_value: {estimator: amle, known: [shape], expansion: log_time}

symbols: {shape: δ, scale: θ}

tables:
  - name: 1
    title: MSEs of the two AMLEs of the scale
    rows: [shape, n, ranks]
    columns: [scale, method]
    cell: mse
    digits: 3

published:
  file: ../studies/kang_multiply_typeII/published.csv
  replications: 10000
