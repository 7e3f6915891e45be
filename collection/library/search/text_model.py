"""Guesses what unknown words ask for, from the known phrases whose embeddings are nearest."""

import io
import os
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import xxhash

from collection.features.arrays import FloatArray, ramp, unit_length
from collection.library.search.model_files import NETWORK, TOKENIZER, MissingModelError, write_whole
from collection.library.search.phrases import Meaning, known_phrases
from collection.paths import readable

LEAST_LIKENESS = 0.33  # Below this cosine, even the nearest phrase is about something else.
LEAST_FOR_A_RARE_WORD = 0.55  # The model knows it only by its spelling: "windswept" as "woodwind".
FAINT_LIKENESS, SURE_LIKENESS = 0.3, 0.65
SOFTNESS = 0.05  # A phrase that is this much less alike counts 1/e as much.
MOST_QUALITIES = 4
SHORTEST_PIECE = 2  # A word that falls into shorter pieces than this, in letters, is no word.


class TextModel:
    def __init__(self, folder: Path) -> None:
        # Unless this is set first, importing it writes a device's number and reports to its makers.
        os.environ["ORT_DISABLE_TELEMETRY"] = "1"
        try:
            import onnxruntime
            from tokenizers import Tokenizer

            onnxruntime.disable_telemetry_events()
            settings = onnxruntime.SessionOptions()
            settings.intra_op_num_threads = 1
            self._tokenizer = Tokenizer.from_file(str(folder / TOKENIZER)).compile()
            self._network = onnxruntime.InferenceSession(folder / NETWORK, settings)
        except ImportError as error:
            raise MissingModelError(f"needs the package {error.name}.") from error
        except Exception as error:  # Neither library has one class for its errors.
            raise MissingModelError(f"is damaged. Delete {readable(str(folder))}") from error
        self._meanings = list(known_phrases().values())
        phrases = self._embedded_phrases(folder)
        self._centre = phrases.mean(axis=0)  # What all talk of music shares tells nothing.
        self._phrases = unit_length(phrases - self._centre)

    def guess(self, words: str) -> tuple[Meaning | None, float]:
        """Return the qualities that the words suggest, if any, and a confidence from 0 to 1."""
        if not (real := list(filter(self.is_word, words.replace(",", "").split()))):
            return None, 0.0
        likeness = self._phrases @ unit_length(self._embed(" ".join(real)) - self._centre)
        is_rare = len(real) == 1 and self._pieces(real[0]) > 1
        if likeness.max() < (LEAST_FOR_A_RARE_WORD if is_rare else LEAST_LIKENESS):
            return None, 0.0
        votes: Counter[str] = Counter()
        for meaning, share in zip(self._meanings, np.exp((likeness - 1) / SOFTNESS), strict=True):
            votes.update({quality: weight * share for quality, weight in meaning.items()})
        opposed = Counter({q[1:] if q[0] == "-" else f"-{q}": vote for q, vote in votes.items()})
        leading = (votes - opposed or votes).most_common(MOST_QUALITIES)
        weights = {quality: float(vote / leading[0][1]) for quality, vote in leading}
        meaning = {quality: weight for quality, weight in weights.items() if weight > 1 / 3}
        return meaning, ramp(float(likeness.max()), FAINT_LIKENESS, SURE_LIKENESS)

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, padding=None).ids)

    def is_word(self, word: str) -> bool:
        """Tell a word that the model may know from a slip of the hand, or another language's."""
        pieces = self._pieces(word)
        is_whole = pieces == 1 or len(word) >= SHORTEST_PIECE * pieces
        return word.isascii() and word.isalpha() and is_whole

    def _pieces(self, word: str) -> int:
        return len(self._tokens(word)) - 2  # Less the marks of the start and the end.

    def _embed(self, text: str) -> FloatArray:
        """The network is quantised batch by batch, so each text is a batch of its own."""
        ids = np.array([self._tokens(text)], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": 0 * ids}
        return unit_length(self._network.run(None, inputs)[0][0].mean(axis=0))

    def _embedded_phrases(self, folder: Path) -> FloatArray:
        """Embed the known phrases, which takes a second or two, and keep them beside the model."""
        phrases = [" ".join(words) for words in known_phrases()]
        kept = folder / f"phrases-{xxhash.xxh64_hexdigest('|'.join(phrases).encode())}.npy"
        with suppress(OSError, ValueError, EOFError):
            return np.asarray(np.load(kept))
        embedded = np.array([self._embed(phrase) for phrase in phrases])
        np.save(packed := io.BytesIO(), embedded)
        with suppress(OSError):  # The folder may be one that can only be read.
            write_whole(kept, packed.getvalue())
        return embedded


@cache
def text_model(folder: Path) -> TextModel:
    return TextModel(folder)
