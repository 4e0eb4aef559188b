"""The Phase transition page's figures."""
