"""Find, review and export seizures in long EEG recordings."""
