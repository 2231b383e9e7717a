"""Seizures from the ECG lead."""
