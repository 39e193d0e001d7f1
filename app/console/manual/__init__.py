"""The manual's window, and which page Help opens for which screen."""
