name: emotiv-flex-16
description: Emotiv EPOC Flex with 16 sensors, through EmotivPRO's LSL outlet
driver: lsl:EmotivDataStream-EEG
unit: uV
rate_hz: 128
# Chosen by label, so the sensor mapping in Emotiv's software must have these sites.
channels:
  - {source: Cz}
  - {source: Fz}
  - {source: Fp1}
  - {source: F7}
  - {source: F3}
  - {source: C3}
  - {source: P3}
  - {source: O1}
  - {source: Pz}
  - {source: Oz}
  - {source: O2}
  - {source: P4}
  - {source: C4}
  - {source: F4}
  - {source: F8}
  - {source: Fp2}
