"""Column encodings, basis functions, weighted GLMs and resampling."""
