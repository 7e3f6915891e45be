"""What a file says about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tags:
    """Cleaned tags; None where absent. `user_rating` is in stars, from 0 to 5."""

    title: str | None = None
    artist: str | None = None
    album: str | None = None
    album_artist: str | None = None
    genre: str | None = None
    composer: str | None = None
    work: str | None = None
    year: int | None = None
    track_number: int | None = None
    disc_number: int | None = None
    user_rating: float | None = None
