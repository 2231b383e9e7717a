"""Formats of EEG systems that store samples as plain binary numbers beside a header."""
