"""Reviews that travel: between readers, and between versions of a recording."""
