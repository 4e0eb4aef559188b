"""The Your data page's controls and layout."""
