"""What the other tools make of a file. Each is imported only where it is used."""

import tempfile

import numpy as np

from collection.features.melody.key import KEYS

_KRUMHANSL = (
    (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88),
    (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17),
)


def essentia():
    import essentia

    essentia.log.infoActive = essentia.log.warningActive = False
    import essentia.standard

    return essentia.standard


def essentia_features(path):
    return essentia().MusicExtractor()(str(path))


def tempi(path):
    import librosa

    samples = essentia().MonoLoader(filename=str(path))()
    mono, rate_hz = librosa.load(path)
    return {
        "Essentia": essentia().RhythmExtractor2013(method="degara")(samples)[0],
        "librosa": librosa.feature.tempo(y=mono, sr=rate_hz)[0],
    }


def keys(path):
    import librosa

    tonic, mode, _ = essentia().KeyExtractor()(essentia().MonoLoader(filename=str(path))())
    mono, rate_hz = librosa.load(path)
    chroma = librosa.feature.chroma_cqt(y=mono, sr=rate_hz).mean(axis=1)
    fits = [np.corrcoef(chroma, np.roll(p, k))[0, 1] for p in _KRUMHANSL for k in range(12)]
    return {"Essentia": f"{tonic} {mode}", "librosa": KEYS[np.argmax(fits)]}


def bliss_vector(path):
    import bliss_audio

    return bliss_audio.Song(str(path)).analysis


def bliss_on_wav(path):
    """bliss cannot open every Ogg file."""
    import soundfile

    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, *soundfile.read(path, dtype="float32"))
        return bliss_vector(file.name)


def musly_track(jukebox, path):
    """Of the whole file."""
    import soundfile
    import soxr

    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return jukebox.track_from_audiodata(soxr.resample(samples.mean(axis=1), rate_hz, 22_050))


def musly_distances(paths):
    import pymusly

    jukebox = pymusly.MuslyJukebox(method="timbre")
    tracks = [musly_track(jukebox, path) for path in paths]
    jukebox.set_style(tracks)
    pairs = list(zip(jukebox.add_tracks(tracks), tracks, strict=True))
    return np.array([jukebox.compute_similarity(pair, pairs) for pair in pairs])
