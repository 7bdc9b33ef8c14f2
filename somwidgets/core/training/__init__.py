"""Training in batches, in chunks and a row at a time."""
