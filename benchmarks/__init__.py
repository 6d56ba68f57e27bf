"""Speed and memory, measured side by side. Run `make benchmark` on an otherwise idle machine."""
