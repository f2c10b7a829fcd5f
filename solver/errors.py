"""The error that stands for bad input, as opposed to a fault in the program."""


class Refusal(ValueError):
    """A request that cannot be met. Its message names the cause, in words meant for the user.

    Any other ValueError, such as one of NumPy's, is a fault: it is logged, and never shown as advice.
    """
