"""What blocks, the engine and the stage say to each other."""
