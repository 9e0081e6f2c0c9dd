"""The report on one target: members, effects, leaks, surrogates, what-if and prediction."""
