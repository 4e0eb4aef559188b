"""What the Phase transition page computes and says."""
