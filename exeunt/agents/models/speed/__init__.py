"""The speed model, our default: people choose a heading, and walk as fast as the gap ahead allows."""
