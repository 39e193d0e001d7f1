"""Running a protocol: on a stage, with no window, or as a preview."""
