name: openbci-cyton
description: OpenBCI Cyton, 8 channels. Name its port, as in openbci-cyton:COM3
driver: brainflow:cyton
rate_hz: 250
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
