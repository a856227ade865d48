# Generated from the schema by `make keys`.
name: auto
edof_fraction: null
certificate: false
