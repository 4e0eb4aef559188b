"""What the Applications page computes and says of sound, and of signals that are measured block by block."""
