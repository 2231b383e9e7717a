"""The strip that shows the whole recording at a glance."""
