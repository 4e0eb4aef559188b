"""The lessons as static files, computed ahead, and drawn by the live pages' own browser modules."""
