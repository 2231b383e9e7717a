"""The parts of the window around the traces and the trends."""
