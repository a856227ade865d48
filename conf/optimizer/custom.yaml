name: custom
function: ??? # file.py:name or package.module:name
options: {}
objective: capacity
keep_going: false
timeout: null # seconds for each realization
