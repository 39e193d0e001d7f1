"""A recording on evenly spaced samples, as MNE has it: for `to_mne()` and for the exports."""
