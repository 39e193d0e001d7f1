name: openbci-daisy
description: OpenBCI Cyton with Daisy, 16 channels. Name its port, as in openbci-daisy:COM3
driver: brainflow:cyton-daisy
rate_hz: 125
rail_uv: 187500  # 4.5 V at the default gain of 24
# The sites are only OpenBCI's defaults: change them to where the electrodes are.
channels:
  - {source: 1, name: Fp1}
  - {source: 2, name: Fp2}
  - {source: 3, name: C3}
  - {source: 4, name: C4}
  - {source: 5, name: P7}
  - {source: 6, name: P8}
  - {source: 7, name: O1}
  - {source: 8, name: O2}
  - {source: 9, name: F7}
  - {source: 10, name: F8}
  - {source: 11, name: F3}
  - {source: 12, name: F4}
  - {source: 13, name: T7}
  - {source: 14, name: T8}
  - {source: 15, name: P3}
  - {source: 16, name: P4}
