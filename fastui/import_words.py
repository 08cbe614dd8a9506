"""What the import view says of each kind of table, and of each role of a column."""

KINDS = {
    "cells": "A row is a cell, with its site and today's channel.",
    "pairs": "A row is two transmitters and their separation.",
    "neighbours": "A row is a cell and its neighbour.",
    "interference": "A row is two cells, and how much one disturbs the other.",
    "matrix": "There is a row and a column for each transmitter.",
    "adjacency": "A row is a transmitter and all its neighbours.",
    "frequencies": "A row is a microphone's frequency.",
    "assignment": "A row is a transmitter and its channel, for --start.",
    "domains": "A row is a transmitter and what it may use, for --domains.",
    "scan": "A row is a frequency and the level there, for --scan.",
    "band": "A row is a channel and its frequency, for --band.",
    "sites": "A row is a site and its position, for fastui build.",
    "settings": "A row is a setting and its value.",
    "profiles": "A row is a kind of microphone and its spacings.",
    "signals": "A row is a point, a cell, and its signal there.",
    "points": "A row is a point of the area to cover.",
    "ignore": "It is not read.",
}
ONLY_IN_A_NETWORK = ("settings", "profiles", "signals", "points", "ignore")
NEVER_IN_A_NETWORK = ("frequencies", "assignment", "domains", "sites")

ROLES = {
    "cell": "The cell's name.",
    "transmitter": "The transmitter's name.",
    "local_id": "The cell's number within its site, if it has no name.",
    "site": "The site or mast on which the cell stands.",
    "channel": "Today's PCI, BCCH, TCH, channel or frequency.",
    "layer": "The carrier (EARFCN) of a PCI. Rules bind only within a layer.",
    "latitude": "In degrees.",
    "longitude": "In degrees.",
    "x": "The position east, on a flat map.",
    "y": "The position north, on a flat map.",
    "fixed": "Whether its channel must stay: yes or no.",
    "demand": "How many channels it needs.",
    "allowed": "The channels that it may use.",
    "blocked": "The channels that it may not use.",
    "group": "Which of a cell's groups of carriers the row is, such as BCCH.",
    "priority": "How much it counts, if not all can be placed.",
    "move_cost": "What retuning it costs.",
    "profile": "The kind of microphone.",
    "zone": "The room or stage in which it is used.",
    "mhz": "A frequency.",
    "length": "How many channels in a row it takes, such as PRACH roots.",
    "width": "The width of a Wi-Fi channel, in MHz.",
    "from": "The first of the two; or the cell that is served.",
    "to": "The second of the two; or the neighbour, or the interferer.",
    "separation": "How many channels apart the two must be.",
    "penalty": "What breaking the rule costs.",
    "relation": "The kind of rule: at least, exactly, mod 3, ...",
    "from_channel": "The channel of the first, in a forbidden pair of channels.",
    "to_channel": "The channel of the second, in a forbidden pair of channels.",
    "from_group": "The group of the first one's carriers that the rule binds.",
    "to_group": "The group of the second one's carriers that the rule binds.",
    "co": "The interference if both are on one channel.",
    "adjacent": "The interference if they are on adjacent channels.",
    "ratio": "The ratio of carrier to interference, in dB.",
    "dbm": "The level that is received.",
    "power": "The power that is sent.",
    "radius": "How far the site serves.",
    "height": "The antenna's height above the ground.",
    "azimuth": "Where the antenna points, in degrees from north.",
    "beamwidth": "The width of the antenna's beam, in degrees.",
    "carrier": "The spacing between two carriers.",
    "2t3o": "The spacing from third-order products of two carriers.",
    "2t5o": "The spacing from fifth-order products of two carriers.",
    "3t3o": "The spacing from third-order products of three carriers.",
    "window": "How far away a carrier still makes products in the receiver.",
    "setting": "The setting's name.",
    "value": "The setting's value.",
    "point": "The point's name.",
    "weight": "How much the point counts.",
    "matrix": "The separations.",
    "labels": "The transmitters' names.",
    "unused": "It is not read, and each verdict says so.",
    "ignore": "It is not read, and there is no warning about it.",
}
"""In the order in which they are offered."""

_HERTZ, _LENGTHS = ("Hz", "kHz", "MHz", "GHz"), ("m", "km", "ft", "mi")
UNITS = {
    **dict.fromkeys(("channel", "mhz", "allowed", "blocked", "separation"), _HERTZ),
    **dict.fromkeys(("carrier", "2t3o", "2t5o", "3t3o", "window"), _HERTZ),
    **dict.fromkeys(("x", "y", "radius", "height"), _LENGTHS),
    **dict.fromkeys(("power", "dbm"), ("dBm", "dBW", "mW", "W", "kW")),
    **dict.fromkeys(("co", "adjacent"), ("%",)),
}
"""Those that a column of each role may be in."""

LABELS = {
    "both": "The first row and the first column name the transmitters.",
    "top": "Only the first row names them.",
    "side": "Only the first column names them.",
    "none": "All of it is separations.",
}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "spaces": " ", "bar": "|"}
ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Windows, western Europe",
    "cp1250": "Windows, central Europe",
    "cp1251": "Windows, Cyrillic",
    "cp850": "DOS, western Europe",
    "shift_jis": "Japanese",
    "gb18030": "Chinese",
}
