name: mindwave
description: NeuroSky MindWave. Name its port, as in mindwave:COM5
driver: thinkgear
rate_hz: 512
# The arm rests on the left of the forehead.
channels:
  - {source: 1, name: Fp1}
