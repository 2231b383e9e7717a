"""One dialog a file. Each exposes its result as values and changes nothing itself."""
