"""The parts of scripts/dev.py. They use the standard library alone."""
