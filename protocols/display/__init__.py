"""What the participant sees, as plain data."""
