name: gmobilab
description: g.MOBIlab+ at Fp1 and Fp2, through OpenViBE's LSL output
driver: lsl:openvibeSignal
rate_hz: 256
# If the amplitudes get a warning, add a line such as 'unit: mV'.
# The sites are only defaults: change them to where the electrodes are.
channels:
  - {source: 1, name: Fp1}
  - {source: 2, name: Fp2}
