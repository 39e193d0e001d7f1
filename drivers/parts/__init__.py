"""What several drivers are built from."""
