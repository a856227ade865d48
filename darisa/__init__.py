"""DARISA MIMO (arXiv:2507.19136): channels, phase optimizers and the experiments around them."""
