"""Phase optimizers, one per module.

A module has `Options`, `optimize(problem, options, rng, start)`, which returns a `Solution`, and
`goal(problem, options)`, which says what it maximizes. The records are in `problem`.
"""
