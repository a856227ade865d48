"""The numerical methods behind the optimizers: the compiled kernel, the grid search and relaxations."""
