"""The mixed score: a Gaussian BIC for continuous, ordinal and nominal columns together."""
