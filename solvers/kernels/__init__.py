"""The compiled loops. They trust their arguments, run serially and release the GIL."""
