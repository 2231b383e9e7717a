"""Many events at a glance, and two side by side."""
