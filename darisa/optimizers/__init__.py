"""Phase optimizers, one per module.

A module has `Options`, `optimize(problem, options, rng, start)`, which returns a `Solution`, and
`goal(problem, options)`, which says what it maximizes. It may add `certify(problem, options, rng)`, for
`optimizer.certificate`, `check(options)`, which refuses before any work, and `USES_SNR = True`,
for one that aims at a rate and so is also shown the interferers.
The records are in `problem` and `goal`.
"""
