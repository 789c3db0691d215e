"""The quat-attitude command."""
