"""Marks in tables: SzCORE and BIDS, TUSZ, SeizeIT, mne, EDFbrowser, and clinics' spreadsheets."""
