"""Headings, and the roles that they name, whatever their case, spacing or unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from solver.model.errors import unknown_name

_UNITS = {
    "hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz",
    "db": "dB", "dbm": "dBm", "dbw": "dBW", "mw": "mW", "w": "W", "kw": "kW",
    "watt": "W", "watts": "W", "kilowatts": "kW", "milliwatts": "mW",
    "m": "m", "metres": "m", "meters": "m", "km": "km", "ft": "ft", "feet": "ft",
    "mi": "mi", "miles": "mi",
    "%": "%", "percent": "%", "pct": "%", "°": "°", "deg": "°", "degrees": "°",
}  # fmt: skip
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


@dataclass(frozen=True)
class Heading:
    """`Power (dBm)` has the key `power` and the unit `dBm`."""

    key: str
    unit: str = ""
    remark: str = ""
    """Whatever else stands in brackets."""


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    # PowerDBm and freqMHz have no space before their unit.
    text = re.sub(r"(?<=[a-z]{2})(?=[kKMG]Hz$|[dD]B[mW]?$)", " ", text[:200])
    plain = unicodedata.normalize("NFKD", text).casefold()
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    words = re.findall(r"[^\W_]+|[%°]", _BRACKETS.sub(" ", plain))
    inside = " ".join(_BRACKETS.findall(plain)).removeprefix("in ").strip()
    if inside:
        return Heading("".join(words), _UNITS.get(inside, ""), "" if inside in _UNITS else inside)
    if not words or words[-1] not in _UNITS:
        return Heading("".join(words))
    rest = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
    return Heading("".join(rest or words), _UNITS[words[-1]])


@dataclass(frozen=True)
class ColumnRole:
    """What a column may mean. Of several that could have the role, the earliest synonym wins."""

    name: str
    synonyms: str = field(default="", compare=False)
    further: str = field(default="", compare=False)
    """A pattern for headings that give the role more columns, such as one for each carrier."""

    def __post_init__(self) -> None:
        _ROLES.append(self)

    @cached_property
    def keys(self) -> list[str]:
        return [parse_heading(self.name).key, *self.synonyms.split()]

    def continues_in(self, heading: Heading) -> bool:
        return bool(self.further and re.fullmatch(self.further, heading.key))


_ROLES: list[ColumnRole] = []

IGNORE, UNUSED = ColumnRole("ignore", "skip"), ColumnRole("unused")
"""Neither is read, but a verdict names the columns that are unused."""
KEPT = ColumnRole("kept")
"""Passed on as it is, from a table of sites to the network that is built from it."""
IDENTITIES = (
    "pci currentpci physicalcellid phycellid physcellid physicalcellidentity physicallayercellid "
    "nrpci ltepci pcid psc scramblingcode primaryscramblingcode rsi rootsequenceindex "
    "prachrootsequenceindex rachrootsequence"
)
"""The headings of what cells are told apart by on one carrier."""
LABEL = ColumnRole(
    "transmitter",
    "cell label cellid cellname site id name tx txid transmitterid transmittername sector "
    "sectorid sectorname siteid sitename station stationid facid facilityid callsign node vertex "
    "link ap apname accesspoint device radio mic microphone zelle standort sender cellule celda "
    "ecellid eci ecgi nci ncgi cgi globalcellid eutrancell eutrancellid eutrancellfdd "
    "eutrancellfddid eutrancelltdd nrcell nrcelldu localcellid",
)
DEMAND = ColumnRole(
    "demand",
    "demands trx trxs trxcount numtrx ntrx nbtrx nooftrx numberoftrx numberoftrxs requiredtrx "
    "requiredtrxs carriers numberofcarriers carriercount transmitters radios requirement "
    "requirements required channelsrequired requiredchannels channelsneeded numberofchannels "
    "count quantity qty bedarf demande demanda",
)
CHANNEL = ColumnRole(
    "channel",
    f"{IDENTITIES} arfcn earfcn nrarfcn uarfcn ch chan channelno channelnumber currentchannel "
    "kanal canal bcch bccharfcn bcchno bcchchannel primarychannel channels frequency frequencies "
    "freq frequenz frequence mhz khz ghz carrier f",
    r"tchs?|tch(arfcns?|channels?|list)\d*"
    r"|(tch|trx|carrier|channel|ch|arfcn|f|freq|frequency)\d+",
)
MHZ = ColumnRole("mhz", further=r"mhz\d+")
FREQUENCY = ColumnRole(
    "mhz", "frequency freq centre center centrefrequency centerfrequency khz ghz"
)
FIXED = ColumnRole(
    "fixed",
    "locked lock frozen freeze pinned fix keep isfixed islocked static donotchange fest gesperrt",
)
ALLOWED = ColumnRole(
    "allowed",
    "channels allowedchannels domain permitted permittedchannels available availablechannels "
    "allow include included whitelist erlaubt tuningrange tuning",
)
BLOCKED = ColumnRole(
    "blocked",
    "blockedchannels excluded excludedchannels exclude exclusions forbidden forbiddenchannels "
    "barred banned prohibited disallowed notallowed unavailable avoid blacklist lbc verboten",
)
FROM = ColumnRole(
    "from",
    "source src fromcell sourcecell servingcell servingcellid serving server victim victimcell "
    "cella cell1 transmittera transmitter1 tx1 txa site1 sitea node1 nodea link1 first von de "
    "var1 level0 row u i a cell transmitter site node ap apname ap1",
)
TO = ColumnRole(
    "to",
    "target dst dest destination tocell targetcell neighbour neighbor neighbourcell neighborcell "
    "neighbours neighbors ncell adjacentcell interferer interferingcell interferingcellid "
    "interfering cellb cell2 transmitterb transmitter2 tx2 txb site2 siteb node2 nodeb link2 "
    "second nach vers var2 level1 col column v j b neighbourap neighborap heardap ap2",
    r"(neighbou?r|ncell|nbr?|n)\d+",
)
SEPARATION = ColumnRole(
    "separation",
    "separations sep minseparation minimumseparation minsep channelseparation frequencyseparation "
    "requiredseparation spacing minspacing minimumspacing channelspacing guard gap abstand "
    "kanalabstand ecart separacion",
)
PENALTY = ColumnRole("penalty", "penalties cost costs weight kosten gewicht strafe")
RELATION = ColumnRole("relation", "operator op")
FROM_CHANNEL = ColumnRole("from_channel", "channela channel1 sourcechannel servingchannel")
TO_CHANNEL = ColumnRole("to_channel", "channelb channel2 targetchannel interferingchannel")
GROUP, FROM_GROUP, TO_GROUP = ColumnRole("group"), ColumnRole("from_group"), ColumnRole("to_group")
CO = ColumnRole(
    "co",
    "cochannel cochan coch cointerference cochannelinterference cochannelprobability coprob "
    "cochannelarea cochanneltraffic samechannel interference",
)
ADJACENT = ColumnRole(
    "adjacent",
    "adj adjacentchannel adjchannel adjchan adjch adjacentinterference "
    "adjacentchannelinterference adjacentchannelprobability adjprob adjacentchannelarea "
    "adjacentchanneltraffic ca",
)
RATIO = ColumnRole("ratio", "ci cir coveri ctoi ciratio sir sinr cinr carriertointerference")
CELL = ColumnRole(
    "cell", " ".join(key for key in LABEL.keys if not key.startswith(("site", "standort")))
)
LOCAL_ID = ColumnRole("local_id")
"""Tells a cell from the others of its site, so that its label is `site-id`."""
SITE = ColumnRole(
    "site",
    "siteid sitename mast tower bts enodeb enodebid enb gnodeb gnb standort sitecode enodebname "
    "enbname enbid gnodebname gnodebid gnbname gnbid nodeb nodebname nodebid btsname nename",
)
LAYER = ColumnRole("layer", "frequencylayer carrierlayer")
LENGTH = ColumnRole("length", "roots rootcount numberofroots rootsequences numberofrootsequences")
WIDTH = ColumnRole("width", "channelwidth chwidth chanwidth channelbandwidth bandwidth bw")
PRIORITY = ColumnRole("priority", "prio importance weight")
MOVE_COST = ColumnRole("move_cost", "retuningcost changecost")
SETTING = ColumnRole("setting", "settings parameter option key name")
VALUE = ColumnRole("value", "values wert")
X = ColumnRole("x", "easting xcoord xcoordinate posx")
Y = ColumnRole("y", "northing ycoord ycoordinate posy")
LATITUDE = ColumnRole("latitude", "lat breite")
LONGITUDE = ColumnRole("longitude", "lon long lng lange")
POWER = ColumnRole("power", "txpower transmitpower eirp erp pwr leistung dbm dbw")
RADIUS = ColumnRole("radius", "range cellradius serviceradius coverageradius")
HEIGHT = ColumnRole("height", "antennaheight heightagl agl mastheight")
AZIMUTH = ColumnRole("azimuth", "bearing direction azimut")
BEAMWIDTH = ColumnRole("beamwidth", "horizontalbeamwidth hbw hpbw beam")
PROFILE = ColumnRole("profile", "equipment equipmentprofile rfprofile")
ZONE = ColumnRole("zone", "rfzone")
SPACINGS = (
    ColumnRole("carrier", "carrierspacing channelspacing spacing"),
    ColumnRole("2t3o", "2t3ospacing 2tx3o 2txim3 im3"),
    ColumnRole("2t5o", "2t5ospacing 2tx5o 2txim5 im5"),
    ColumnRole("3t3o", "3t3ospacing 3tx3o 3txim3"),
    ColumnRole("window", "receiverwindow filter"),
)
POINT = ColumnRole(
    "point", "pointid pixel pixelid bin binid testpoint receptionpoint location receiver"
)
LEVEL = ColumnRole(
    "dbm",
    "signal level signallevel rxlev rsrp rssi rxpower receivedpower amplitude power mw w dbw "
    "signalstrength",
)
WEIGHT = ColumnRole("weight", "traffic population users erlang importance")
SERVER = ColumnRole("cell", "server bestserver servingcell " + CELL.synonyms + " site")


MATRIX, LABELS = (
    ColumnRole("matrix", "separations separation constraints data compatibility"),
    ColumnRole("labels", "cells transmitters names columns"),
)
"""Of named arrays."""
POSITION = (LATITUDE, LONGITUDE, X, Y)


def is_known_heading(heading: str) -> bool:
    """A single letter does not count, as it is likelier a label."""
    key = parse_heading(heading).key
    return len(key) > 1 and any(key in role.keys for role in _ROLES)


def parse_role(text: str) -> Heading:
    """A role as a user states it: its name or a synonym, and perhaps a unit."""
    name, _, unit = text.strip().partition(" ")
    for meaning in (parse_heading(text), Heading(parse_heading(name).key, unit)):
        if any(meaning.key in role.keys for role in _ROLES):
            return Heading(meaning.key, meaning.unit or meaning.remark)
    raise unknown_name("role", text, dict.fromkeys(role.name for role in _ROLES))


def column_names(headings: Sequence[str]) -> list[str]:
    """As a recipe knows them: by their heading, or by number where that is empty or repeated."""
    times = Counter(headings)
    return [
        heading if heading and times[heading] == 1 else f"column {place}"
        for place, heading in enumerate(headings, 1)
    ]


def match_names(stated: Iterable[str], headings: Sequence[str]) -> dict[int, str]:
    """For each column that one of the `stated` names means, that name.

    A name that no column has exactly may differ in case and punctuation, or leave out the unit.
    """
    if not (stated := set(stated)):
        return {}
    found = {place: name for place, name in enumerate(column_names(headings)) if name in stated}
    inexact = {_folded(name): name for name in sorted(stated - set(found.values()))}
    for place, heading in enumerate(headings):
        name = inexact.get(_folded(heading)) or inexact.get(parse_heading(heading).key)
        if name and heading:
            found.setdefault(place, name)
    return found


def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold()) or text
