"""How the store says that it cannot be used. No message holds a password."""

from pumphouse._errors import InputError


class StoreUnavailableError(Exception):
    """The database cannot be reached, or cannot take the work now. The same call may be tried again."""


class StoreRefusedError(StoreUnavailableError, InputError):
    """The database answers, but this program must not use it until someone acts."""
