"""Running Markov chains, and their draws, diagnostics and criteria. It knows no model."""
