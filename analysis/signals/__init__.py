"""One recording as an analysis holds it: its signal, its review and its epochs."""
