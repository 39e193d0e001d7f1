name: emotiv-epoc
description: Emotiv EPOC, EPOC+ or EPOC X, through EmotivPRO's LSL outlet
driver: lsl:EmotivDataStream-EEG
unit: uV
# The headset fixes these sites. It runs at 128 or 256 Hz.
channels:
  - {source: AF3}
  - {source: F7}
  - {source: F3}
  - {source: FC5}
  - {source: T7}
  - {source: P7}
  - {source: O1}
  - {source: O2}
  - {source: P8}
  - {source: T8}
  - {source: FC6}
  - {source: F4}
  - {source: F8}
  - {source: AF4}
