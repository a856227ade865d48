# @package _global_
realizations: null # all that the file holds
channel:
  name: file
  path: ???
  normalize: true
  links: first
  variable: null
  imaginary: null
  delays: null
  axes: null
  reverse: false
  order: darisa
