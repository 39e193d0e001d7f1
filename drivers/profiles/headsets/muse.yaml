name: muse
description: Muse 2 over Bluetooth. For another model, name its board, as in muse:muse-s
driver: brainflow:muse-2
rate_hz: 256
# The headband fixes these sites.
channels:
  - {source: TP9}
  - {source: AF7}
  - {source: AF8}
  - {source: TP10}
