"""The application, and serving it."""

import mimetypes
import socket
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles

import collection
from collection.errors import CollectionError, UnavailableError, UnknownError
from collection.exchange.subsonic import PassingError, Subsonic
from collection.library.playlists.instant_mix import InstantMixes
from collection.library.playlists.song_map import SongMapper
from collection.store.engine.database import Database
from collection.store.engine.migrate import open_library
from collection.web import (
    audit,
    clusters,
    instant_mix,
    overview,
    playlists,
    rankings,
    ratings,
    search,
    sql,
    taste,
    tracks,
)
from collection.web.answers import answer
from collection.web.guard import Guard, is_loopback

SHORTEST_TOKEN = 16
_STATIC = Path(__file__).with_name("static")
_PLOTLY = Path(__file__).with_name("plotly") / "plotly.min.js"  # The build puts it there.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
_MEDIA_TYPES[".svg"] = "image/svg+xml"
_STATUSES = {UnknownError: 404, UnavailableError: 503}
_PAGES = (
    *("/", "/clusters", "/clusters/{_}", "/top", "/tracks/{_}", "/works", "/works/{_}", "/sql"),
    *("/albums/{_}", "/artist", "/search", "/playlists", "/rate", "/copies", "/for-you", "/audit"),
)


def make_app(
    database: Database,
    token: str | None = None,
    names: Sequence[str] = (),
    server: Subsonic | None = None,
) -> FastAPI:
    app = FastAPI(
        title="collection",
        version=collection.__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,  # Both would load scripts from elsewhere.
        redoc_url=None,
    )
    # Windows takes these from its registry, where a script is often plain text.
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    app.state.database = database
    app.state.mixes = server and InstantMixes(database, SongMapper(database, server))
    app.add_middleware(Guard, token=token, names=names)
    # The route of the tastes must come before the one that takes any ranking's name.
    for module in (
        overview,
        taste,
        rankings,
        search,
        clusters,
        tracks,
        playlists,
        ratings,
        audit,
        sql,
    ):
        app.include_router(module.router, prefix="/api")
    app.include_router(instant_mix.router, prefix="/api")
    for page in _PAGES:
        app.add_route(page, lambda _: FileResponse(_STATIC / "index.html"), include_in_schema=False)
    app.add_route("/static/plotly.js", lambda _: FileResponse(_PLOTLY), include_in_schema=False)
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.exception_handler(CollectionError)
    def explain(_: Request, error: CollectionError) -> Response:
        status = _STATUSES.get(type(error), 400)
        return answer({"detail": str(error)}, status=status)

    @app.exception_handler(RequestValidationError)
    def refuse(_: Request, error: RequestValidationError) -> Response:
        """FastAPI's own handler fails if what it echoes is NaN, or half of a surrogate pair."""
        return answer({"detail": error.errors()}, status=422)

    return app


def serve(
    db: str | None,
    host: str,
    port: int,
    token: str | None,
    names: Sequence[str],
    server: Subsonic | None,
    on_ready: Callable[[str], None],
) -> None:
    if token is None and (names or not is_loopback(host)):
        raise CollectionError(
            "Serving beyond this machine needs a token, or anyone there could read the library. "
            "Set COLLECTION_TOKEN, or give --token."
        )
    if token is not None and not (len(token) >= SHORTEST_TOKEN and token.isascii()):
        raise CollectionError(f"A token needs at least {SHORTEST_TOKEN} ASCII characters.")
    if server:  # A wrong password is refused now. A server that is away may still be starting.
        with suppress(PassingError):
            server.call("ping")
    with closing(open_library(db)) as database:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            listener = socket.create_server((host, port), family=family)
        except OSError as error:
            raise CollectionError(
                f"Port {port} on {host} cannot be used: {error.strerror}. Try another --port."
            ) from error
        with listener:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            app = make_app(database, token, [host, *names], server)
            on_ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
            # A player holds its connection open, which must not keep the server from stopping.
            config = uvicorn.Config(
                app, log_level="warning", timeout_graceful_shutdown=1, ws="none"
            )
            uvicorn.Server(config).run([listener])
