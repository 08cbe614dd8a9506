"""The channels that each cell of a drawn network may use."""

from tests.crossing import footprints, pairwise, today
from tests.crossing.raster import ENDLESS, NEWER, rounded_up


def _common_channels(network):
    """`None` where the spectrum is unlimited."""
    if network.channels:
        return network.channels
    if network.raster.is_band:
        return list(network.raster.hertz)
    if network.replan and not all(cell.allowed for cell in network.transmitters):
        carriers = today.start_of(network)
        used = [carrier.channel for carrier in carriers]
        used += [
            carrier.channel + carrier.cell.length - 1
            for carrier in carriers
            if carrier.cell and carrier.cell.demand
        ]
        return range(min(used), max(used) + 1)
    return None


def is_endless(network, cell):
    return _common_channels(network) is None and not cell.allowed


def _is_fixed_as_a_whole(network, cell):
    return len(today.fixed_carriers(network, cell)) == cell.demand > 0


def _on_air(network, cell):
    return [carrier.channel for carrier in network.start + network.own_plan if carrier.cell is cell]


def _gsm_band(channel):
    return 1800 if 512 <= channel <= 885 else 900


def _is_in_own_band(network, cell, channel):
    if network.raster.kind != "gsm" or network.cross_bands or cell.allowed:
        return True
    bands = set(map(_gsm_band, _on_air(network, cell)))
    return not bands or _gsm_band(channel) in bands


def has_lost_its_band(network, cell):
    if network.raster.kind != "gsm" or network.cross_bands or cell.allowed:
        return False
    return bool(cell.demand and _on_air(network, cell) and not domain(network, cell))


def is_unasked(network, cell, channel):
    """A real channel, which a search does not give out."""
    if network.raster.kind != "wifi-5" or network.channels or cell.allowed:
        return False
    taken = set()
    for present in _on_air(network, cell):
        taken.update(footprints.block_of("wifi-5", cell.width, present))
    needed = set(footprints.block_of("wifi-5", cell.width, channel)) & set(NEWER)
    return not needed <= taken


def domain(network, cell):
    common = _common_channels(network)
    if network.channels and _is_fixed_as_a_whole(network, cell):
        common = list(network.raster.hertz)
    channels = set(cell.allowed or common or range(1, ENDLESS))
    if common is not None:
        channels &= set(common)
    channels = sorted(channels - {*network.blocked, *cell.blocked})
    channels = [channel for channel in channels if _is_in_own_band(network, cell, channel)]
    if not network.has_footprints:
        return channels
    return [
        channel for channel in channels if footprints.fits(network.raster, cell, channel, channels)
    ]


def may_be_fixed_on(network, cell, channel):
    """An unlimited spectrum begins at 1, but leaves a transmitter on 0 if nothing is blocked."""
    if is_endless(network, cell) and not (network.blocked or cell.blocked):
        return True
    return channel in domain(network, cell)


def useful_domain(network, cell):
    """An unlimited spectrum is cut where no best plan can reach."""
    if not is_endless(network, cell):
        return [
            channel for channel in domain(network, cell) if not is_unasked(network, cell, channel)
        ]
    raster, rows = network.raster, pairwise.rows_of(network)
    fixed = [carrier for carrier in today.start_of(network) if carrier.is_fixed]
    named = [0, *network.blocked]
    named += [channel for each in network.cells for channel in each.allowed + each.blocked]
    named += [channel for row in rows for channel in row.channels]
    named += [carrier.channel + rounded_up(carrier.above, raster.step) for carrier in fixed]
    widths = [rounded_up(raster.width(row.separation), raster.step) for row in rows]
    widest = max([len(network.protection), *widths])
    if network.has_footprints or any(row.relation == "no touch" for row in rows):
        widest = max(widest, *(each.length + 1 for each in network.cells))
    top = max(named) + 1 + widest * (len(network.transmitters) - 1)
    if any(row.relation == "block" for row in rows) or network.has_footprints:
        top += widest
    if any(row.relation == "mod" for row in rows):
        top += 2
    return [channel for channel in domain(network, cell) if channel <= top]
