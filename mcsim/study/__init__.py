"""Studies: from a config to the work that it asks for, with every mistake found first.

A `Config` holds the settings as they were written. Its `distribution` and `censoring` expand into
`Cell`s, each a scenario at one set of true values. Each item under `methods` is a `MethodEntry`: a
labelled method, with what it is told and asked for. A `Job` is one entry in one cell, and a `Study`
holds them all.

    job = read_study("study.yaml").jobs[0]
    streams = job.cell.streams(job.seed, 0, 1000)  # replications 0 to 999
    fit = job.apply(job.problem(), job.cell.draw(streams), streams)

`identity` says what a cell's id, its random streams and a job's key are made from.
"""
