"""The three boosters, exactly as published."""
