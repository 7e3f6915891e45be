"""`collection push`."""

from collection.cli.export import outcomes
from collection.cli.login import subsonic_login
from collection.cli.options import Depth, Length, Opened, argument, flag, option
from collection.cli.output import say
from collection.library.playlists.request import DeliveryRequest


def push(
    library: Opened,
    url: str = argument("URL", "A Subsonic server, like Navidrome."),
    user: str = option("NAME", "Your name there.", ..., envvar="COLLECTION_SUBSONIC_USER"),
    dry_run: bool = flag("--dry-run", "Change nothing."),
    limit: Length = DeliveryRequest.limit,
    depth: Depth = None,
    force: bool = flag("--force", "Take the server's list of songs as complete."),
) -> None:
    """Keep the rankings, clusters and saved playlists current on a music server.

    The password comes from COLLECTION_SUBSONIC_PASSWORD, or is asked for.
    """
    user, password = subsonic_login(user)
    pushed = library.push(
        url, user=user, password=password, dry_run=dry_run, limit=limit, depth=depth, force=force
    )
    say(f"Playlists{', in a dry run' * dry_run}: {outcomes(pushed.playlists)}.")
    for track in pushed.unmatched:
        say(f"Not found on the server: [{track['track_id']}] {track['path']}")
