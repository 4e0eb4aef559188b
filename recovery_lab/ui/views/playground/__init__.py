"""The Playground page's controls and layout."""
