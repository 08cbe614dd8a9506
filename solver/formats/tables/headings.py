"""Headings, and the roles that they name, whatever their case, spacing or unit."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from string import ascii_lowercase

from solver.model.errors import InputError, InputWarning, quoted, unknown_name

_UNITS = {
    "hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz",
    "db": "dB", "dbm": "dBm", "dbw": "dBW", "mw": "mW", "w": "W", "kw": "kW",
    "watt": "W", "watts": "W", "kilowatts": "kW", "milliwatts": "mW",
    "m": "m", "metres": "m", "meters": "m", "km": "km", "ft": "ft", "feet": "ft",
    "mi": "mi", "miles": "mi",
    "%": "%", "percent": "%", "pct": "%", "°": "°", "deg": "°", "degrees": "°",
}  # fmt: skip
# How words begin that speak of a rule, or of something that a rule depends on.
_RULE_WORDS = re.compile(
    r"\b(?:(?:un)?lock|fix|froz|freez|pinned|forbid|block|exclu|(?:dis)?allow|permit|barred|avoid"
    r"|prohib|restrict|reserv|must|constrain|separat|spacing|guard|duplex|tuning|demand|trx|tch"
    r"|carrier|chan(?!ge)|freq|\w*arfcn|penalt|neighbo|interfer|adjacent|band|width|layer|rssi"
    r"|(?:in)?active|enabled|disabled|hard\b|polari|gesperrt|verbot|erlaubt|abstand|kanal)"
)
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


@dataclass(frozen=True, eq=False)
class Role:
    """What a column may mean. Of several that could have the role, the earliest synonym wins."""

    name: str
    synonyms: str = ""
    further: str = ""
    """A pattern for headings that give the role more columns, such as one for each carrier."""

    def __post_init__(self) -> None:
        _ROLES.append(self)

    @property
    def keys(self) -> list[str]:
        return [parse_heading(self.name).key, *self.synonyms.split()]

    def continues_in(self, heading: Heading) -> bool:
        return bool(self.further and re.fullmatch(self.further, heading.key))


_ROLES: list[Role] = []

IGNORE, KEPT = Role("ignore", "skip"), Role("kept")
IDENTITIES = (
    "pci currentpci physicalcellid phycellid physcellid physicalcellidentity physicallayercellid "
    "nrpci ltepci pcid psc scramblingcode primaryscramblingcode rsi rootsequenceindex "
    "prachrootsequenceindex rachrootsequence"
)
"""The headings of what cells are told apart by on one carrier."""
LABEL = Role(
    "transmitter",
    "cell label cellid cellname site id name tx txid transmitterid transmittername sector "
    "sectorid sectorname siteid sitename station stationid facid facilityid callsign node vertex "
    "link ap apname accesspoint device radio mic microphone zelle standort sender cellule celda "
    "ecellid eci ecgi nci ncgi cgi globalcellid eutrancell eutrancellid eutrancellfdd "
    "eutrancellfddid eutrancelltdd nrcell nrcelldu localcellid",
)
DEMAND = Role(
    "demand",
    "demands trx trxs trxcount numtrx ntrx nbtrx nooftrx numberoftrx numberoftrxs requiredtrx "
    "requiredtrxs carriers numberofcarriers carriercount transmitters radios requirement "
    "requirements required channelsrequired requiredchannels channelsneeded numberofchannels "
    "count quantity qty bedarf demande demanda",
)
CHANNEL = Role(
    "channel",
    f"{IDENTITIES} arfcn earfcn nrarfcn uarfcn ch chan channelno channelnumber currentchannel "
    "kanal canal bcch bccharfcn bcchno bcchchannel primarychannel channels frequency frequencies "
    "freq frequenz frequence mhz khz ghz carrier f",
    r"tchs?|tch(arfcns?|channels?|list)|(tch|trx|carrier|channel|ch|arfcn|f|freq|frequency)\d+",
)
MHZ = Role("mhz", further=r"mhz\d+")
FREQUENCY = Role("mhz", "frequency freq centre center centrefrequency centerfrequency khz ghz")
FIXED = Role(
    "fixed",
    "locked lock frozen freeze pinned fix keep isfixed islocked static donotchange fest gesperrt",
)
ALLOWED = Role(
    "allowed",
    "channels allowedchannels domain permitted permittedchannels available availablechannels "
    "allow include included whitelist erlaubt tuningrange tuning",
)
BLOCKED = Role(
    "blocked",
    "blockedchannels excluded excludedchannels exclude exclusions forbidden forbiddenchannels "
    "barred banned prohibited disallowed notallowed unavailable avoid blacklist lbc verboten",
)
FROM = Role(
    "from",
    "source src fromcell sourcecell servingcell servingcellid serving server victim victimcell "
    "cella cell1 transmittera transmitter1 tx1 txa site1 sitea node1 nodea link1 first von de "
    "var1 level0 row u i a cell transmitter site node ap apname ap1",
)
TO = Role(
    "to",
    "target dst dest destination tocell targetcell neighbour neighbor neighbourcell neighborcell "
    "neighbours neighbors ncell adjacentcell interferer interferingcell interferingcellid "
    "interfering cellb cell2 transmitterb transmitter2 tx2 txb site2 siteb node2 nodeb link2 "
    "second nach vers var2 level1 col column v j b neighbourap neighborap heardap ap2",
    r"(neighbou?r|ncell|nbr?|n)\d+",
)
SEPARATION = Role(
    "separation",
    "separations sep minseparation minimumseparation minsep channelseparation frequencyseparation "
    "requiredseparation spacing minspacing minimumspacing channelspacing guard gap abstand "
    "kanalabstand ecart separacion",
)
PENALTY = Role("penalty", "penalties cost costs weight kosten gewicht strafe")
RELATION = Role("relation", "operator op")
FROM_CHANNEL = Role("from_channel", "channela channel1 sourcechannel servingchannel")
TO_CHANNEL = Role("to_channel", "channelb channel2 targetchannel interferingchannel")
GROUP, FROM_GROUP, TO_GROUP = Role("group"), Role("from_group"), Role("to_group")
CO = Role(
    "co",
    "cochannel cochan coch cointerference cochannelinterference cochannelprobability coprob "
    "cochannelarea cochanneltraffic samechannel interference",
)
ADJACENT = Role(
    "adjacent",
    "adj adjacentchannel adjchannel adjchan adjch adjacentinterference "
    "adjacentchannelinterference adjacentchannelprobability adjprob adjacentchannelarea "
    "adjacentchanneltraffic ca",
)
RATIO = Role("ratio", "ci cir coveri ctoi ciratio sir sinr cinr carriertointerference")
CELL = Role("cell", " ".join(key for key in LABEL.keys if not key.startswith(("site", "standort"))))
SITE = Role(
    "site",
    "siteid sitename mast tower bts enodeb enodebid enb gnodeb gnb standort sitecode enodebname "
    "enbname enbid gnodebname gnodebid gnbname gnbid nodeb nodebname nodebid btsname nename",
)
LAYER = Role("layer", "frequencylayer carrierlayer")
LENGTH = Role("length", "roots rootcount numberofroots rootsequences numberofrootsequences")
WIDTH = Role("width", "channelwidth chwidth chanwidth channelbandwidth bandwidth bw")
PRIORITY = Role("priority", "prio importance weight")
MOVE_COST = Role("move_cost", "retuningcost changecost")
SETTING = Role("setting", "settings parameter option key name")
VALUE = Role("value", "values wert")
X = Role("x", "easting xcoord xcoordinate posx")
Y = Role("y", "northing ycoord ycoordinate posy")
LATITUDE = Role("latitude", "lat breite")
LONGITUDE = Role("longitude", "lon long lng lange")
POWER = Role("power", "txpower transmitpower eirp erp pwr leistung dbm dbw")
RADIUS = Role("radius", "range cellradius serviceradius coverageradius")
HEIGHT = Role("height", "antennaheight heightagl agl mastheight")
AZIMUTH = Role("azimuth", "bearing direction azimut")
BEAMWIDTH = Role("beamwidth", "horizontalbeamwidth hbw hpbw beam")
PROFILE = Role("profile", "equipment equipmentprofile rfprofile")
ZONE = Role("zone", "rfzone")
SPACINGS = (
    Role("carrier", "carrierspacing channelspacing spacing"),
    Role("2t3o", "2t3ospacing 2tx3o 2txim3 im3"),
    Role("2t5o", "2t5ospacing 2tx5o 2txim5 im5"),
    Role("3t3o", "3t3ospacing 3tx3o 3txim3"),
    Role("window", "receiverwindow filter"),
)
POINT = Role("point", "pointid pixel pixelid bin binid testpoint receptionpoint location receiver")
LEVEL = Role(
    "dbm",
    "signal level signallevel rxlev rsrp rssi rxpower receivedpower amplitude power mw w dbw "
    "signalstrength",
)
WEIGHT = Role("weight", "traffic population users erlang importance")
SERVER = Role("cell", "server bestserver servingcell " + CELL.synonyms + " site")


_RULE_ROLES = (DEMAND, CHANNEL, FIXED, ALLOWED, BLOCKED, SEPARATION, PENALTY, CO, ADJACENT, RATIO)


def misspelt_role(heading: str, roles: Iterable[Role]) -> Role | None:
    """The role that one letter more, less, changed or swapped would give the heading."""
    key = parse_heading(heading).key
    if not 3 <= len(key) <= 40 or any(key in known.keys for known in _ROLES):
        return None
    # Nearly every short word is one slip away from another.
    meant = {word for word in _slips(key) if len(word) > 3}
    for role in roles:
        if meant.intersection(role.keys) or any(role.continues_in(Heading(w)) for w in meant):
            return role
    return None


def _slips(word: str) -> set[str]:
    found = set()
    for cut in range(len(word) + 1):
        before, after = word[:cut], word[cut:]
        found.add(before + after[1:])
        found.add(before + after[1:2] + after[:1] + after[2:])
        for letter in ascii_lowercase:
            found.add(before + letter + after)
            found.add(before + letter + after[1:])
    return found


def suggests_a_rule(heading: str) -> bool:
    """Whether leaving such a column out is likely to change which plans are valid or best."""
    key = parse_heading(heading).key
    if len(key) > 1 and any(key in role.keys for role in _RULE_ROLES):
        return True
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading[:200])
    return bool(_RULE_WORDS.search(words.casefold()))


@dataclass
class Statements:
    """The roles that `--columns` gives to headings. They hold for every table of a job."""

    roles: dict[str, tuple[str, Heading]] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    @classmethod
    def parse(cls, text: str | None) -> "Statements":
        stated = cls()
        # A heading may hold a comma; a role does not.
        for part in re.findall(r"[^=]*=[^,]*,?|.+", (text or "").strip()):
            name, is_set, role = (word.strip() for word in part.rstrip(",").partition("="))
            if not (name and is_set and role):
                cause = f"--columns has {quoted(part)}, which is not a heading and its role"
                raise InputError(cause, "Write --columns 'Anzahl=demand,Notes=ignore'")
            meaning = parse_heading(role)
            if not any(meaning.key in known.keys for known in _ROLES):
                raise unknown_name("role", role, dict.fromkeys(known.name for known in _ROLES))
            stated.roles[_folded(name)] = name, meaning
        return stated

    def of(self, heading: str) -> Heading | None:
        """The role, and perhaps the unit, stated for a heading."""
        name = self._name(heading)
        return self.roles[name][1] if name in self.roles else None

    def use(self, heading: str) -> None:
        self.used.add(self._name(heading))

    def _name(self, heading: str) -> str:
        if not self.roles:
            return ""
        whole = _folded(heading)
        return whole if whole in self.roles else parse_heading(heading).key

    def unused(self) -> list[InputWarning]:
        remedy = "Check its spelling; fastui describe lists the headings"
        return [
            InputWarning(
                f"--columns names {quoted(name)}, but no such column has that role", remedy
            )
            for key, (name, _) in self.roles.items()
            if key not in self.used
        ]


def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold()) or text
