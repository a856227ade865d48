# Generated from the schema by `make keys`.
name: custom
function: ???
options: {}
objective: capacity
keep_going: false
timeout: null
angle_unit: null
