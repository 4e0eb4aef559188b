"""The Applications page's controls and layout. Its sound and its blocks are in real_signals/."""
