"""Writing events as EDF+, TSV, CSV and `mne.Annotations`."""
