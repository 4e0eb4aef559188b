"""The one error that is shown to users as it stands."""


class InputError(ValueError):
    """A setting or a file cannot be used. The message is plain text that names the cause and the way out."""
