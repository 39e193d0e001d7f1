name: cross-participant
title: cross-subject classification
tasks: [rest-vs-task, control-vs-stress]

# No sample is altered, so that a saved model computes the same live.
cleaning:
  - {step: air}

epochs: {length_s: 4, last_s: 60}

features:
  - {step: cross-spectra}

# The scores with no alignment, and calibrated on the opening rest, are given too.
learning:
  alignment: balanced
  steps: []
  models:
    - {model: ensemble}

findings:
  - {step: spectra}
  - {step: scalp-maps}
