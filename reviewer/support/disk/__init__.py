"""Writing files: atomically, through the one guard, and with a format version."""
