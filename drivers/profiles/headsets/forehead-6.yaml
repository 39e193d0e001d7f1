name: forehead-6
description: Six dry forehead electrodes over LSL. Name the stream, as in forehead-6:NAME
driver: lsl
rate_hz: 250
# The order of the columns is only a default: check it against the amplifier.
channels:
  - {source: 1, name: Fp1}
  - {source: 2, name: Fp2}
  - {source: 3, name: AF7}
  - {source: 4, name: AF8}
  - {source: 5, name: F7}
  - {source: 6, name: F8}
