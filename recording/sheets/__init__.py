"""The tables that a lab keeps beside its recordings: of participants, and of assay results."""
