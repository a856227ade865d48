# Generated from the schema by `make keys`.
name: nr
overhead: 0.13
narrowest_mhz: 0.36
