"""How the EEG is shown."""
