name: isotropic
