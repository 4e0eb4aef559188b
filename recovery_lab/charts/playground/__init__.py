"""The Playground page's figures."""
