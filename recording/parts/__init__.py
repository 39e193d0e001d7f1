"""The plain data of a session. `recording.model` puts it together, and offers all of it."""
