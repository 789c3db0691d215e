"""One time line for every topic, live and in a bag. All times are in nanoseconds.

A message has a `stamp` by its sensor's clock, an `arrival` by a clock that is only compared with
itself, and a `time` on the line, which is its stamp plus its topic's offset. Stamps are trusted.
Arrivals and the other topics are asked only where stamps break, or where two clocks plainly differ.
"""
