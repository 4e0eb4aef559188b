"""What the Your data page computes and says."""
