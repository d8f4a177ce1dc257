"""Between marker posts and the ground, saying how far each answer can be trusted."""

import numpy as np
import pandas as pd

from pavenoise.network.measuring import BY_LENGTH, BY_POSTS, LETTER_SIGNS
from pavenoise.network.misplaced import MAIN_LETTERS
from pavenoise.network.posts import format_marker_post
from pavenoise.network.projection import METRES_PER_DEGREE
from pavenoise.network.routes import KEY, Routes

PLACE_COLUMNS = [*KEY, "marker_post", "chainage_m", "lat", "lon", "basis"]
BEYOND_POSTS = "beyond the posts"
POSTS_ALONE = "posts alone"
# With no line to follow, a straight line between posts further apart than this could miss the road.
_FURTHEST_POSTS_M = 1000.0


def with_marker_posts(routes: Routes, places: pd.DataFrame) -> pd.DataFrame:
    """Add `basis`, and `marker_post` where the chainage is one that posts or the network vouch for."""
    basis = np.full(len(places), "", dtype=object)
    chainage_m = places["chainage_m"].to_numpy(dtype=float)
    bases = routes.table.set_index(KEY)["basis"].to_dict()
    for rows in places.groupby(KEY).indices.values():
        key = tuple(places[KEY].iloc[rows[0]])
        own = bases.get(key, BY_LENGTH)
        vouched = routes.posted(key[0], key[1], key[2], chainage_m[rows])
        basis[rows] = np.where(vouched | (own != BY_POSTS), own, BEYOND_POSTS)
    basis[np.isnan(chainage_m)] = ""
    named = ~np.isin(basis, ["", BY_LENGTH, BEYOND_POSTS])
    posts = np.full(len(places), "", dtype=object)
    posts[named] = [format_marker_post(metres) for metres in chainage_m[named]]
    return places.assign(marker_post=pd.array(posts, dtype="str"), basis=pd.array(basis, dtype="str"))


def places_at(
    routes: Routes, road: str, chainage_m: float, direction: str = "", link: str | None = None
) -> pd.DataFrame:
    """The place at a chainage on each of a road's routes that has it."""
    table = routes.table
    wanted = (table["road"] == road) & (table["direction"].isin([direction, ""]) | (not direction))
    keys = table.loc[wanted & ((table["link"] == link) | (link is None)), KEY]
    if link is None:
        keys = keys.loc[(keys["link"] == "") | table["calibrated"]]
    positions = [routes.position(key.road, key.direction, key.link, chainage_m) for key in keys.itertuples()]
    places = keys.assign(
        chainage_m=chainage_m, lat=[p[0][0] for p in positions], lon=[p[1][0] for p in positions]
    )
    return with_marker_posts(routes, places.dropna(subset="lat").reset_index(drop=True))[PLACE_COLUMNS]


def places_of_post(
    routes: Routes, road: str, chainage_m: float, letter: str = "", direction: str = ""
) -> pd.DataFrame:
    """Where a marker post is: on each calibrated route that has it, else among the posts themselves."""
    places = places_at(routes, road, chainage_m, direction)
    places = places.loc[(places["basis"] != BY_LENGTH) & (letter in MAIN_LETTERS)]
    if letter in LETTER_SIGNS and not direction:
        signs = [routes.travel_sign(r, d, k, chainage_m) for r, d, k in places[KEY].itertuples(index=False)]
        places = places.loc[(np.array(signs) == LETTER_SIGNS[letter]) | (places["direction"] == "")]
    if not (places["basis"] != BEYOND_POSTS).any():
        among = _among_posts(routes.posts, road, chainage_m, letter)
        places = among if len(among) else places
    return places.reset_index(drop=True)


def _among_posts(posts: pd.DataFrame, road: str, chainage_m: float, letter: str) -> pd.DataFrame:
    letters = [letter, ""] if letter in LETTER_SIGNS else [letter] if letter else MAIN_LETTERS
    own = posts.loc[(posts["road"] == road) & posts["carriageway"].isin(letters) & ~posts["misplaced"]]
    rows = []
    for carriageway, group in own.groupby("carriageway"):
        text = format_marker_post(chainage_m) + str(carriageway)
        rows += [
            (road, "", "", text, chainage_m, *place, POSTS_ALONE) for place in _between(group, chainage_m)
        ]
    return pd.DataFrame(rows, columns=PLACE_COLUMNS)


def _between(posts: pd.DataFrame, chainage_m: float) -> list[tuple[float, float]]:
    """The posts of that number, else the point between the two either side of it."""
    ahead_m = posts["chainage_m"] - chainage_m
    exact = posts.loc[ahead_m.abs() < 0.5]
    if len(exact) or not ((ahead_m < 0).any() and (ahead_m > 0).any()):
        return list(zip(exact["lat"], exact["lon"], strict=True))
    pair = posts.loc[[ahead_m[ahead_m < 0].idxmax(), ahead_m[ahead_m > 0].idxmin()]]
    lat, lon = pair["lat"].to_numpy(), pair["lon"].to_numpy()
    numbers_m = float(np.ptp(pair["chainage_m"].to_numpy()))
    apart_m = METRES_PER_DEGREE * np.hypot(np.ptp(lat), np.ptp(lon) * np.cos(np.radians(lat[0])))
    # Posts far apart on the ground belong to different runs of numbers.
    if numbers_m > _FURTHEST_POSTS_M or apart_m > 2 * numbers_m:
        return []
    return [
        (
            float(np.interp(chainage_m, pair["chainage_m"], lat)),
            float(np.interp(chainage_m, pair["chainage_m"], lon)),
        )
    ]
