"""The Real signals page's controls and layout."""
