# Generated from the schema by `make keys`.
name: pilots
symbols: null
prior: auto
patterns: designed
