"""Reads the seller's file."""

from pathlib import Path
from typing import Any

from bertrand_seller.document import Node, fold, read_document, read_text
from bertrand_seller.keys import SELLER_FILE, read_table
from bertrand_seller.profile import Connection, Profile
from bertrand_seller.route import redirect

SELLER_LIMIT = 1024
JOINT_FAMILIES = "choice", "cheapest", "segments"


def _check_terms(keys: dict[str, Any], root: Node) -> None:
    """What no single key can tell. Under `knows: nothing` it leaves only the family of demand."""
    low, high = keys["price"]
    demand = keys["demand"]
    if low == high:
        raise root.near("price").error("price: the range is a single point")
    if not low <= keys.get("start", low) <= high:
        text = f"start: {keys['start']:.15g} is outside the price range [{low:.15g}, {high:.15g}]"
        raise root.near("start").error(text)
    if keys["knows"] is None:
        keys |= {"knows": {}, "demand": {"family": demand["family"]}}
        return
    if "beta" in keys["knows"] and keys["knows"]["beta"][1] == 0:
        raise root.near("knows").error("knows: beta's upper end must be above 0")
    if "intercept" not in demand and demand["family"] not in JOINT_FAMILIES:
        raise root.near("demand").error(f"the family {demand['family']} needs the key 'intercept'")
    if demand["family"] == "linear" and demand["noise_sd"] + demand["noise_slope"] * high < 0:
        text = f"noise_slope: the noise's sd would be negative at the price {high:.15g}"
        raise root.near("demand").near("noise_slope").error(text)


def _own_index(name: str, sellers: list[str], node: Node) -> int:
    if len(sellers) > SELLER_LIMIT:
        raise node.error(f"sellers: more than the limit of {SELLER_LIMIT}")
    places: dict[str, int] = {}
    for index, seller in enumerate(sellers):
        if places.setdefault(fold(seller), index) != index:
            raise node.error(f"sellers: duplicate name '{seller}'")
    if fold(name) not in places:
        raise node.error(f"sellers: the list lacks this seller's own name, '{name}'")
    return places[fold(name)]


def connection_of(keys: dict[str, Any], root: Node, host: str | None) -> Connection:
    node, keys = root.near("connection"), dict(keys["connection"])
    for name in SELLER_FILE["connection"]["keys"]:
        if name not in keys:
            raise node.error(
                f"to join a market, 'connection' needs the key '{name}'; "
                "'market init' writes such files"
            )
    keys["requests"], keys["prices"] = redirect(keys["requests"], keys["prices"], host)
    return Connection(**keys)


def read_keys(root: Node) -> dict[str, Any]:
    """With every default, and with the seller's `index`."""
    keys = read_table(SELLER_FILE, root, "a seller's file")
    _check_terms(keys, root)
    return keys | {"index": _own_index(keys["name"], keys["sellers"], root.near("sellers"))}


def profile_of(keys: dict[str, Any], connection: Connection) -> Profile:
    return Profile(
        name=keys["name"],
        sellers=tuple(keys["sellers"]),
        index=keys["index"],
        rounds=keys["rounds"],
        seed=keys["seed"],
        low=keys["price"][0],
        high=keys["price"][1],
        cost=keys["cost"],
        start=keys.get("start"),
        think=keys["think"],
        demand=keys["demand"],
        knows=keys["knows"],
        connection=connection,
        settings=keys["policy"].get("settings", {}),
        tick=keys.get("tick"),
        season_length=keys["seasons"].get("length"),
        stock=keys.get("stock"),
    )


def read(path: Path, host: str | None) -> Profile:
    root = read_document(read_text(path), path)
    keys = read_keys(root)
    return profile_of(keys, connection_of(keys, root, host))
