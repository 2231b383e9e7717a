"""The parts of the default recipe: its samples, its two stages, and their fitting."""
