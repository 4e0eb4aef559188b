"""What the Applications page computes and says. Its sound and its blocks are in real_signals/."""
