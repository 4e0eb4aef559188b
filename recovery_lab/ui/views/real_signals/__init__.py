"""The Applications page's views of sound, and of signals that are measured block by block."""
