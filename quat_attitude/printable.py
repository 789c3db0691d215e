"""Names from files, made safe to show."""


def printable(text: str) -> str:
    """The text on one line, with control characters spelt out, for a terminal or a picture."""
    return ''.join(c if c.isprintable() else c.encode('unicode_escape').decode() for c in text)
