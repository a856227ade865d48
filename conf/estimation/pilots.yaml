name: pilots
symbols: null # four rounds of M
prior: isotropic
patterns: designed
