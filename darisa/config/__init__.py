"""From Hydra's files and overrides to a validated config that is within the limits."""
