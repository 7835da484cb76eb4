"""The one error that users are meant to read."""


class InputError(ValueError):
    """Something the user can put right. The message names what, why, and the remedy."""
