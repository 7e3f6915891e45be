"""Reads a request as far as it can be read. The text model is loaded only for unknown words."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from collection.library.search import model_files
from collection.library.search.model_files import MissingModelError
from collection.library.search.reading import Reading, Wish, read_known
from collection.library.search.text_model import TextModel, text_model
from collection.results import Progress

YIELDING = 0.7  # How much of its weight a known phrase gives up to a sure guess at its sentence.
Download = Callable[[Progress], None] | None  # It is told how a download goes. None forbids one.


def understand(text: str, on_download: Download) -> Reading:
    reading = read_known(text)
    if not reading.unknown:
        return reading
    try:
        if model_files.lacking(folder := model_files.model_folder()):
            if on_download is None:
                raise MissingModelError("is not downloaded yet. `collection find` fetches it.")
            model_files.download(folder, on_download)
        model = text_model(folder)
    except MissingModelError as error:
        return replace(reading, notes=(str(error),), lacks_model=True)
    return replace(reading, wishes=tuple(_completed(reading, model)))


def _completed(reading: Reading, model: TextModel) -> Iterator[Wish]:
    """Guess at the unknown words. Several are read in their sentence, which may change the rest.

    "Club" is known, but it does not ask for dance music in "improvising in a basement club".
    """
    loose = [wish for wish in reading.wishes if not wish.meaning and not wish.is_negated]
    words = [word for wish in loose for word in wish.words.split()]
    is_sentence = sum(map(model.is_word, words)) > 1
    whole, confidence = model.guess(reading.wanted) if is_sentence else (None, 0.0)
    for wish in reading.wishes:
        if wish.meaning:
            yield wish if wish.is_negated else replace(wish, weight=1 - YIELDING * confidence)
        elif not whole or wish.is_negated:
            meaning, own_confidence = model.guess(wish.words)
            yield replace(wish, meaning=meaning, is_guessed=True, weight=own_confidence)
    if whole:
        yield Wish("", whole, is_guessed=True, weight=confidence)
        yield from (Wish(word, None) for word in words if not model.is_word(word))
