"""What the Bounds page computes and says."""
