name: sdr
backend: lowrank
relaxation: corrected
