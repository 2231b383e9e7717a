"""A general model, adapted to one patient's reviewed events."""
