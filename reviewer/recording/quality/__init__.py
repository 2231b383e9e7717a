"""How far each channel can be trusted."""
