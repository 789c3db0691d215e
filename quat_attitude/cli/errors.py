"""The failure that a subcommand reports to its user."""


class CommandError(Exception):
    """Printed as one line with no traceback; the command then exits with status 1."""
