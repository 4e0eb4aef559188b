"""The Bounds page's controls and layout."""
