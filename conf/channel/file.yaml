# @package _global_
realizations: null # all that the file holds
channel:
  name: file
  path: ???
  normalize: true
  variable: null
  imaginary: null
  axes: null
  reverse: false
  order: darisa
