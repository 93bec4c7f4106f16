"""The two papers of Wang and colleagues (2007): VF, PSO, VFPSO, CPSO, VFCPSO and DPSOSA."""
