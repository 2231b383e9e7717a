"""Drawing that the traces and the trends share."""
