# @package _global_
realizations: null # all that the file holds
channel:
  name: file
  path: ???
  normalize: true
  variable: null
  order: darisa
