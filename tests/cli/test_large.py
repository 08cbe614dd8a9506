"""Inputs that are large for their time limit."""

import pytest

from tests.commands import command


def network(tmp_path, **tables):
    (tmp_path / "net").mkdir()
    for name, lines in tables.items():
        (tmp_path / "net" / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return "net"


def site(tmp_path, cells):
    return network(
        tmp_path,
        cells=["cell,site,demand", *cells],
        settings=["setting,value", "channels,0-503", "site_modulo,3"],
    )


@pytest.mark.parametrize("size", [4, 300])
def test_a_site_with_more_cells_than_residues_is_infeasible_without_a_search(tmp_path, size):
    cells = ["a,Hill,1", "b,Hill,1", *(f"c{i},Quay,1" for i in range(size))]
    found = command(tmp_path, "solve", site(tmp_path, cells), "--steps", 1, "--json").json
    assert found["status"] == "infeasible"
    assert found["explanation"]["transmitters"] == ["c0", "c1", "c2", "c3"]
    assert "differ modulo 3, but only 3 can" in found["explanation"]["text"]


def test_the_carriers_of_one_cell_may_share_a_residue(tmp_path):
    net = site(tmp_path, ["a,Hill,3", "b,Hill,2", "c,Hill,1"])
    assert command(tmp_path, "solve", net, "--steps", 50).status == 0


def test_a_crowded_site_may_leave_some_out(tmp_path):
    net = site(tmp_path, [f"c{i},Quay,1" for i in range(5)])
    flags = "--objective", "unplaced", "--steps", 10, "--workers", 1, "--json"
    found = command(tmp_path, "solve", net, *flags)
    assert (found.status, found.json["value"]) == (0, 2)


def test_a_hub_past_the_limit_is_named(tmp_path):
    net = network(
        tmp_path,
        cells=["cell", *(f"c{i}" for i in range(2001)), "Hub"],
        neighbours=["from,to", *(f"Hub,c{i}" for i in range(2001))],
        settings=["setting,value", "second_neighbour_separation,1"],
    )
    done = command(tmp_path, "describe", net)
    assert done.status == 2 and "'Hub' has 2,001 neighbours" in done.err
