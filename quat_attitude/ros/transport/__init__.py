"""How messages reach and leave a node: as flat values, by the fast path or the ordinary route."""
