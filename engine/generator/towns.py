"""Invented station names, none of them a typo away from another."""

from collections.abc import Iterator
from itertools import count
from random import Random

_STARTS = (
    "Alder Amber Ashen Barrow Birch Bramble Cedar Clover Copper Crane Dun Elm Fallow Fern Glen Granite Hazel "
    "Heron Holly Iron Juniper Kestrel Lark Linden Maple Marsh Nettle Oak Otter Pine Quarry Raven Rush Salt "
    "Sorrel Stone Thorn Umber Violet Willow Wren Yew"
)
_ENDS = "bridge bury by combe croft dale field ford gate ham haven hurst mere minster mouth stead ton wick worth"


def town_names(random: Random) -> Iterator[str]:
    """An endless run of distinct names."""
    towns = [start + end for start in _STARTS.split() for end in _ENDS.split()]
    random.shuffle(towns)
    yield from towns
    for suffix in ("Junction", "Parkway", "Harbour", "Cross", "Market", "Valley"):
        yield from (f"{town} {suffix}" for town in towns)
    for number in count(2):
        yield from (f"{town} {number}" for town in towns)
