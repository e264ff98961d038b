"""From samples to decisions: recipes, models, the decoder and its gate."""
