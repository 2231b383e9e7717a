"""The page of EEG, and the dialogs that shape it."""
