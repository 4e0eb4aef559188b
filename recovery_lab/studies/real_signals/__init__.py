"""What the Real signals page computes and says."""
