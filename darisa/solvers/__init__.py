"""The machinery under the optimizers: the kernel, the grid search, relaxations and duals."""
