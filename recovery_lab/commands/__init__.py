"""One module for each subcommand, with a `main` that takes the parsed arguments."""
