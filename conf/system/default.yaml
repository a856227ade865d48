# Generated from the schema by `make keys`.
agility: auto
tx:
  count: 6
  per_row: null
  elements: auto
  size: auto
  size_mm: null
  pattern: isotropic
  pattern_path: null
  pattern_loss_db: 0.0
  pattern_boresight: auto
  slants_deg: null
  phases: random
  users: 1
  power_db: null
  random_slant: false
rx:
  count: 2
  per_row: null
  elements: [4, 8]
  size: auto
  size_mm: null
  pattern: auto
  pattern_path: null
  pattern_loss_db: 0.0
  pattern_boresight: auto
  slants_deg: null
