"""The Phase transition page's controls and layout."""
