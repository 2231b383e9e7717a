"""The event type; reading other people's marks; writing EDF+, TSV and CSV."""
