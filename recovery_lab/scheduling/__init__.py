"""The server's long work: the pool, its jobs, whose turn it is, and the warm-up."""
