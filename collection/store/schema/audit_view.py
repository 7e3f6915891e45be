"""The view `audit`: the limits that a master is held to, and a sentence for each that it breaks.

It judges stored measures as it is read, so a retag or a new neighbour needs no stage of its own.
"""

from dataclasses import dataclass

from collection.store.schema.wording import clock, listed, sentence, tenths, whole

# These were chosen on the masters of `benchmarks.audit --development`, and on real tracks.
LEAST_FRAMING_SCORE = 5.5
LEAST_CORRELATION, LEAST_BASS_CORRELATION, LEAST_OCTAVE_CORRELATION = -0.5, -0.3, -0.04
END_BELOW_LOUDNESS_DB = 26
# A shelf between these is Opus's or a good MP3's, but a few converters leave one too.
SURE_SHELF_HZ, HIGHEST_SHELF_HZ = 19_700, 20_500
FEWEST_CLIPPED = 20
# Distributors ask for these.
LOUD_LUFS, MOST_DBTP, MOST_LOUD_DBTP = -14, -1, -2
LONGEST_SILENCE_S, LONGEST_LEAD_IN_S = 10, 5

_PRESENT = "NOT (f.is_missing OR t.is_dropped)"
_TRACKS = "track_rows t JOIN files f ON f.file_id = t.file_id"
_MEASURED = f"{_TRACKS} JOIN master_scalars m ON m.track_id = t.track_id"
_WITH_LOUDNESS = f"{_MEASURED} JOIN timbre_scalars l ON l.track_id = t.track_id"


@dataclass(frozen=True)
class _Check:
    finding: str
    severity: str
    condition: str
    detail: str
    at_s: str = "NULL"
    source: str = _MEASURED

    def __str__(self) -> str:
        return f"""SELECT t.track_id, '{self.finding}' AS finding, '{self.severity}' AS severity,
            {self.detail} AS detail, CAST({self.at_s} AS DOUBLE PRECISION) AS at_s
            FROM {self.source} WHERE {_PRESENT} AND ({self.condition})"""


_HAS_FRAMES = f"coalesce(m.framing_score, 0) > {LEAST_FRAMING_SCORE}"
# A shelf at half a lower sample rate is the resampler's.
_HAS_SHELF = f"""NOT {_HAS_FRAMES} AND m.shelf_hz < {HIGHEST_SHELF_HZ}
    AND m.shelf_hz < 0.475 * f.sample_rate_hz
    AND NOT coalesce(m.resampled_edge_hz BETWEEN 10000 AND 12000, false)"""
_SHELF = {"drop": whole("m.shelf_db"), "khz": tenths("m.shelf_hz / 1000")}
_IS_REVERSED = f"""(m.correlation < {LEAST_CORRELATION}
    OR (m.correlation < 0.25 AND coalesce(m.bass_correlation, 0) < {LEAST_BASS_CORRELATION}))"""
# With the bass firmly in the middle, it is one instrument that is reversed, and not a channel.
_LEANS_APART = f"""(coalesce(m.octave_correlation, 0) < {LEAST_OCTAVE_CORRELATION}
    AND m.bass_correlation < {-LEAST_BASS_CORRELATION})"""
# Some formats show that they are cut off only by a length that falls short of their header's.
_IS_SHORT = "coalesce(replace(f.damage_note, 'cut off', '') <> f.damage_note, false)"
_BRIGHTEST = clock("m.brightest_at_s")
_PEAK_LIMIT = f"CASE WHEN l.loudness_lufs > {LOUD_LUFS} THEN {MOST_LOUD_DBTP} ELSE {MOST_DBTP} END"
_BITS = "CASE WHEN m.used_bits < f.format_bits THEN m.used_bits ELSE f.format_bits END"
_LOW_FORMATS = {
    "NOT f.is_lossless": sentence(", lossy ({codec})", codec="f.codec"),
    f"{_BITS} < 16": sentence(", of {bits} bits", bits=_BITS),
    "f.sample_rate_hz < 44100": sentence(", at {khz} kHz", khz=tenths("f.sample_rate_hz / 1000.0")),
    "f.channels = 1": "', mono'",
}
_NEEDED_TAGS = {f"t.{tag} IS NULL": f"', no {tag}'" for tag in ("title", "artist", "album")}


def _of_next(column: str) -> str:
    return f"lead({column}) OVER in_order"


# The next track of the album takes up the sound: about as loud, and if nothing is lossy, from the
# very next sample.
_RUNNING_ON = f"""SELECT track_id FROM (
    SELECT t.track_id, {_of_next("m.start_dbfs")} > m.end_dbfs - 10 AND (NOT f.is_lossless
        OR abs({_of_next("m.first_sample")} - m.last_sample) <= m.next_sample_slack) AS runs_on
    FROM {_MEASURED} JOIN standings p ON p.track_id = t.track_id WHERE p.album_id IS NOT NULL
    WINDOW in_order AS (PARTITION BY p.album_id, f.codec ORDER BY
        coalesce(p.disc_number, t.disc_number, 1), coalesce(t.track_number, 0), f.path, t.start_s)
    ) AS followed WHERE runs_on"""
_ISRC = "upper(replace(replace(t.isrc, '-', ''), ' ', ''))"
_CODED = f"""SELECT t.track_id, {_ISRC} AS isrc,
        coalesce(s.duplicate_of, t.track_id) AS recording
    FROM {_TRACKS} JOIN scores s ON s.track_id = t.track_id
    WHERE {_PRESENT} AND t.isrc IS NOT NULL"""


def _conflicts(shared: str, differing: str) -> str:
    """Join each track that has the same `shared` as others, but not the same `differing`."""
    return f"""{_TRACKS} JOIN (SELECT *, min({differing}) OVER sharing AS lowest,
            max({differing}) OVER sharing AS highest
        FROM ({_CODED}) AS coded WINDOW sharing AS (PARTITION BY {shared})
        ) AS c ON c.track_id = t.track_id"""


def _other(differing: str) -> str:
    return f"CASE WHEN c.{differing} = c.lowest THEN c.highest ELSE c.lowest END"


_CHECKS = (
    _Check(
        "lossy_source",
        "error",
        _HAS_FRAMES,
        sentence(
            "It was made from {codec}: that codec''s frames stand {score} standard deviations "
            "above chance{shelf}; listen to the treble at {at}.",
            codec="m.framing_codec",
            score=whole("m.framing_score"),
            shelf=f"""CASE WHEN m.shelf_hz < {HIGHEST_SHELF_HZ}
                THEN {sentence(", and the spectrum ends at {khz} kHz", **_SHELF)} ELSE '' END""",
            at=_BRIGHTEST,
        ),
        "m.brightest_at_s",
    ),
    *(
        _Check(
            "lossy_source",
            severity,
            f"{_HAS_SHELF} AND m.shelf_hz {side} {SURE_SHELF_HZ}",
            sentence(
                f"The spectrum drops by {{drop}} dB at {{khz}} kHz, as {cause} leaves it; listen "
                "to the treble at {at}.",
                **_SHELF,
                at=_BRIGHTEST,
            ),
            "m.brightest_at_s",
        )
        for severity, side, cause in (
            ("error", "<", "a lossy encoder"),
            ("warning", ">=", "a lossy encoder or, more rarely, a steep converter"),
        )
    ),
    _Check(
        "upsampled",
        "warning",
        "m.resampled_edge_hz IS NOT NULL",
        sentence(
            "It is sampled at {rate} kHz, but its spectrum ends near {khz} kHz, as that of a lower "
            "rate does; see {at}.",
            rate=tenths("f.sample_rate_hz / 1000.0"),
            khz=tenths("m.resampled_edge_hz / 1000"),
            at=_BRIGHTEST,
        ),
        "m.brightest_at_s",
    ),
    _Check(
        "padded_bits",
        "warning",
        "f.is_lossless AND f.format_bits > 16 AND m.used_bits <= 16",
        sentence("Its format has over 16 bits, but its samples use only {n}.", n="m.used_bits"),
    ),
    _Check(
        "clipping",
        "warning",
        f"m.clipped_samples >= {FEWEST_CLIPPED}",
        sentence(
            "{count} samples lie flat at its highest level, most of them near {at}.",
            count="m.clipped_samples",
            at=clock("m.clipped_at_s"),
        ),
        "m.clipped_at_s",
    ),
    _Check(
        "true_peak",
        "warning",
        f"m.true_peak_dbtp > {_PEAK_LIMIT} + 0.05",
        sentence(
            "Its true peak is {peak} dBTP at {at}, where the limit at {lufs} LUFS is {limit}.",
            peak=tenths("m.true_peak_dbtp"),
            at=clock("m.peak_at_s"),
            lufs=tenths("coalesce(l.loudness_lufs, -70)"),
            limit=_PEAK_LIMIT,
        ),
        "m.peak_at_s",
        _WITH_LOUDNESS,
    ),
    _Check(
        "low_format",
        "error",
        " OR ".join(_LOW_FORMATS),
        sentence(
            "It is {faults}, where a delivery needs lossless stereo of 16 bits and 44.1 kHz.",
            faults=listed(_LOW_FORMATS),
        ),
    ),
    _Check(
        "silence",
        "error",
        "m.silence_after_s IS NULL",
        sentence("It is silent for all of its {length}.", length=clock("t.duration_s")),
        "0",
    ),
    _Check(
        "silence",
        "error",
        "m.silence_after_s IS NOT NULL AND abs(m.balance_db) > 50",
        sentence(
            "Its {side} channel is silent throughout, at {level} dB under the other.",
            side="CASE WHEN m.balance_db > 0 THEN 'right' ELSE 'left' END",
            level=whole("abs(m.balance_db)"),
        ),
        "m.peak_at_s",
    ),
    *(
        _Check(
            "silence",
            "warning",
            f"{length} > {longest_s}",
            sentence(
                f"It has {{length}} s of silence {where}, from {{at}}.",
                length=tenths(length),
                at=clock(at_s),
            ),
            at_s,
        )
        for where, length, longest_s, at_s in (
            ("at its start", "m.silence_before_s", LONGEST_LEAD_IN_S, "0"),
            ("within it", "m.longest_gap_s", LONGEST_SILENCE_S, "m.gap_at_s"),
            (
                "at its end",
                "m.silence_after_s",
                LONGEST_SILENCE_S,
                "t.duration_s - m.silence_after_s",
            ),
        )
    ),
    _Check(
        "sudden_end",
        "warning",
        f"""m.end_dbfs > l.loudness_lufs - {END_BELOW_LOUDNESS_DB}
            AND NOT {_IS_SHORT} AND t.track_id NOT IN ({_RUNNING_ON})""",
        sentence(
            "It stops at {at} while it still sounds at {level} dBFS.",
            at=clock("t.duration_s"),
            level=whole("m.end_dbfs"),
        ),
        "t.duration_s",
        _WITH_LOUDNESS,
    ),
    _Check(
        "out_of_phase",
        "error",
        _IS_REVERSED,
        sentence(
            "Its channels correlate at {correlation}, and in the bass at {bass}, as if one were "
            "reversed; listen in mono at {at}.",
            bass=tenths("coalesce(m.bass_correlation, m.correlation)"),
            correlation=tenths("m.correlation"),
            at=clock("m.reversed_at_s"),
        ),
        "m.reversed_at_s",
    ),
    _Check(
        "out_of_phase",
        "warning",
        f"NOT {_IS_REVERSED} AND {_LEANS_APART}",
        sentence(
            "Its channels oppose more than they agree, by {percent} in 100 across the octaves, so "
            "one may be reversed; listen in mono at {at}.",
            percent=whole("-100 * m.octave_correlation"),
            at=clock("m.reversed_at_s"),
        ),
        "m.reversed_at_s",
    ),
    _Check(
        "out_of_phase",
        "warning",
        f"NOT ({_IS_REVERSED} OR {_LEANS_APART}) AND m.reversed_s >= 7.5",
        sentence(
            "Its channels cancel for {length} s in all; listen in mono from {at}.",
            length=whole("m.reversed_s"),
            at=clock("m.reversed_at_s"),
        ),
        "m.reversed_at_s",
    ),
    _Check(
        "dual_mono",
        "warning",
        "f.channels = 2 AND m.silence_after_s IS NOT NULL AND m.difference_db < -50",
        sentence(
            "Its two channels are the same: their difference is at least {level} dB down.",
            level=whole("CASE WHEN m.difference_db < -60 THEN 60 ELSE -m.difference_db END"),
        ),
    ),
    _Check(
        "damaged",
        "error",
        f"f.damage <> 'wrong_length' OR {_IS_SHORT}",
        sentence("As it was decoded, {note}.", note="f.damage_note"),
        f"CASE WHEN {_IS_SHORT} THEN t.duration_s END",
        _TRACKS,
    ),
    _Check(
        "damaged",
        "warning",
        f"f.damage = 'wrong_length' AND NOT {_IS_SHORT}",
        sentence("As it was decoded, {note}.", note="f.damage_note"),
        "t.duration_s",
        _TRACKS,
    ),
    _Check(
        "damaged",
        "error",
        "f.failure_reason IS NOT NULL AND t.analysed_at IS NULL",
        sentence("It could not be analysed: {reason}.", reason="rtrim(f.failure_reason, '.')"),
        source=_TRACKS,
    ),
    _Check(
        "isrc_conflict",
        "error",
        "c.lowest <> c.highest",
        sentence(
            "Its ISRC, {isrc}, is also on a different recording, with the id {other}.",
            isrc="c.isrc",
            other=_other("recording"),
        ),
        source=_conflicts("isrc", "recording"),
    ),
    _Check(
        "isrc_conflict",
        "warning",
        "c.lowest <> c.highest",
        sentence(
            "Its ISRC is {isrc}, but a copy of the same recording has {other}.",
            isrc="c.isrc",
            other=_other("isrc"),
        ),
        source=_conflicts("recording", "isrc"),
    ),
    _Check(
        "missing_tags",
        "error",
        f"t.analysed_at IS NOT NULL AND ({' OR '.join(_NEEDED_TAGS)})",
        sentence("Its tags have {missing}.", missing=listed(_NEEDED_TAGS)),
        source=_TRACKS,
    ),
    _Check(
        "missing_tags",
        "warning",
        f"length({_ISRC}) <> 12",
        sentence('Its ISRC is "{isrc}", where one has 12 letters and digits.', isrc="t.isrc"),
        source=_TRACKS,
    ),
)
AUDIT = "\nUNION ALL ".join(map(str, _CHECKS))
