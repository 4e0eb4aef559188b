"""What the Playground page computes and says."""
