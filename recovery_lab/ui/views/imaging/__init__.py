"""The Imaging page's controls and layout."""
