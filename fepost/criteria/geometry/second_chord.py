"""The second diameter of Deperrois' criterion: the longest chord that is left after projecting out the first."""

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import routine
from fepost.criteria.geometry.chord import TIE, longest_chord
from fepost.tensors.deviators import Vector, at, dot, minus, moved, put, squared_distance

# A squared length this small beside the first chord's does not change their sum.
_NEGLIGIBLE = 1e-20
REMEMBERED_CHORDS = 16


@routine
def _project_out(path: Floats, chord: Vector, flat: Floats) -> bool:
    """Put the path as seen along the chord in `flat`. False if no more than a point is left."""
    length = dot(chord, chord)
    inverse = 1.0 / length
    off_line = 0
    for t in range(path.shape[1]):
        x = at(path, t)
        x = moved(x, -dot(x, chord) * inverse, chord)
        put(flat, t, x)
        off_line += dot(x, x) > _NEGLIGIBLE * length  # the path starts at the origin
    return off_line > 0


@routine
def _tied_ends(ends: Integers, lengths: Floats, count: int, longest: float, tied: Integers) -> int:
    """Copy the ends of the chords that tie for longest into `tied`, and count them."""
    found = 0
    for i in range(count):
        tied[found] = ends[i]
        found += lengths[i] >= TIE * longest
    return found


@routine
def _next_tied_chord(path: Floats, end: int, start: int, longest: float, seen: Floats, seen_count: int) -> int:
    """The first instant from `start` on whose chord to `end` ties, and is parallel to none in `seen`; else −1."""
    origin = at(path, end)
    for t in range(max(start, 0), path.shape[1]):
        length = squared_distance(at(path, t), origin)
        if length >= TIE * longest:
            chord = minus(at(path, t), origin)
            for i in range(min(seen_count, REMEMBERED_CHORDS)):
                old = at(seen, i)
                across = moved(chord, -dot(chord, old) / dot(old, old), old)
                if dot(across, across) <= _NEGLIGIBLE * length:
                    break
            else:
                return t
    return -1


@routine
def second_chord(
    path: Floats,
    longest: float,
    count: int,
    ends: Integers,
    lengths: Floats,
    runs: Floats,
    tied: Integers,
    seen: Floats,
    projected: Floats,
) -> float:
    """Its squared length, from what `longest_chord` found and left in `ends` and `lengths`.

    Of chords that tie for longest the worst counts, or the result would hang on rounding and on order.
    """
    across = 0.0
    seen_count = 0
    for i in range(_tied_ends(ends, lengths, count, longest, tied) if longest > 0.0 else 0):
        other = _next_tied_chord(path, tied[i], 0, longest, seen, seen_count)
        while other >= 0 and across < TIE * longest:
            chord = minus(at(path, other), at(path, tied[i]))
            put(seen, seen_count % REMEMBERED_CHORDS, chord)
            seen_count += 1
            if _project_out(path, chord, projected):
                across = max(across, longest_chord(projected, ends, lengths, runs)[0])
            other = _next_tied_chord(path, tied[i], other + 1, longest, seen, seen_count)
        if across >= TIE * longest:  # no second chord is longer than the first, so a circle ends here
            return longest
    return across
