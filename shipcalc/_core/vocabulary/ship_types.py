"""The ship types of registers and tracking sites, as classes of the Fourth IMO GHG Study."""

import re

from shipcalc._core.vocabulary.words import UNKNOWN, squash

# The first pattern found in the squashed text wins. A type with None stays as typed: it
# straddles two classes, or it does not trade.
_CLASSES = {
    "containerroro|combination|^obo|(bulk|ore)(and)?oil|cruiser": None,
    "offshore|barge|pontoon|naval|inland|storage|^fp?so|bunkering|fishcarrier": None,
    "generalcargo|breakbulk": "General cargo",
    "fullycellular": "Container",
    "refrigerated|reefer": "Refrigerated bulk",
    "chem|vegetable|edibleoil|winetanker|juice|moltensulphur": "Chemical tanker",
    "lng|lpg|gas(carrier|tanker)|liquefied|ethylene|co2tanker|^vlgc": "Liquefied gas tanker",
    "otherliquid|(water|molasses)(tanker|carrier)": "Other liquids tankers",
    "(oil|crude|(?<!forest)products?|shuttle)(tanker|carrier)": "Oil tanker",
    "^(crude|vlcc|ulcc|suezmax|aframax)|^products?$|^(mr|lr)[12]?(tanker)?$": "Oil tanker",
    "asphalt|bitumen|^tanker(oil|crude|product)": "Oil tanker",
    "bulk(er|carrier|ship|dry|$)|^(capesize|(handy|supra|ultra|kamsar|newcastle)max)$": (
        "Bulk carrier"
    ),
    "(^ore|bulkore|largeore|cement|chips?|aggregates?|limestone|sugar|powder)carrier|^vloc": (
        "Bulk carrier"
    ),
    # Clarksons' kinds of dry bulk ship, as footnote 5 of the emissions paper lists them.
    "(openhatch|forestproducts?|nickel|slurry)carrier": "Bulk carrier",
    "container": "Container",
    "multipurpose|^mpp|openhatch|palletised|palletscarrier|deckcargoship": "General cargo",
    "ropax|roro.*(passenger|ferry)|passenge.*roro|carferry": "Ferry-RoPax",
    "^roro|^rollonrolloff|railvehicles": "Ro-Ro",
    "vehicle(?!.*hovercraft)|^(pure)?car(and)?(truck)?carrier|^pct?c$": "Vehicle",
    "cruise": "Cruise",
}
_FAMILIES = {
    "Bulk carrier": "bulk",
    "General cargo": "general cargo",
    "Liquefied gas tanker": "gas",
    **dict.fromkeys(["Oil tanker", "Chemical tanker", "Other liquids tankers"], "tanker"),
}


def register_ship_type(text: str) -> str | None:
    """The study's class; the text itself if it names no one class; None if it says "unknown"."""
    key = squash(text)
    if UNKNOWN.search(key):
        return None
    key = re.sub("(lng|lpg)(fuel|dual|powered|ready)|dualfuel(lng|lpg)", "", key)  # not its cargo
    key = key.removesuffix("withcontainercapacity")
    known = (word for pattern, word in _CLASSES.items() if re.search(pattern, key))
    return next(known, None) or text


def ship_family(text: str) -> str | None:
    """One of "bulk", "tanker", "gas" and "general cargo", or None. A bare "Tanker" has one too."""
    if re.match("(handy|handysize|handymax|panamax)?tankers?($|haz|unspecified)", squash(text)):
        return "tanker"
    return _FAMILIES.get(register_ship_type(text) or "")
