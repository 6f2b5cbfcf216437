class StubwireError(Exception):
    """The server refused a request or could not be reached, or the kit was given something that it cannot use."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        """The control API's, such as `invalid_mock`."""


class VerifyError(AssertionError):
    """An expectation did not hold. The message lays out what came nearest."""
