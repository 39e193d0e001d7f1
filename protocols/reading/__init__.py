"""From a protocol file to a validated protocol, or to an error with its line."""
