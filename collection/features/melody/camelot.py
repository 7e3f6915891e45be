"""The Camelot wheel, on which keys that mix well are neighbours."""

NOTES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")

# Each key's hour on the wheel, and its ring: B for major and A for minor.
CAMELOT = {
    f"{tonic} {mode}": ((7 * (pitch + relative) + 7) % 12 + 1, ring)
    for mode, relative, ring in (("major", 0, "B"), ("minor", 3, "A"))
    for pitch, tonic in enumerate(NOTES)
}
