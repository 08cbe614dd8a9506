from solver.bounds.nonbinary import regions
from solver.engine.slices import finish
from solver.search.coverage.pairwise import uncoverable
from solver.strategy.span import sequentially
from tests import brute
from tests.crossing import oracle
from tests.crossing.trial import drawn, settled


def pays_for_points(network):
    is_paid = network.signals and network.objective in ("penalty", "uncovered")
    return (
        is_paid and network.channels and len(network.cells) > 2 and not oracle.is_refused(network)
    )


def test_regions_of_a_coverage_network_never_exceed_the_optimum(tmp_path, monkeypatch):
    monkeypatch.setattr(regions, "FIRST_SIZE", 1)
    positive = 0
    for seed, network in drawn(60, pays_for_points):
        context = brute.context_of(problem := settled(network, tmp_path, seed))
        finish(sequentially(context))
        finish(regions.region_bound(context))
        assert context.board.least <= oracle.optimum(network), seed
        found = context.board.bounds.get(regions.METHOD)
        positive += bool(found and found.value > uncoverable(problem))
    assert positive > 3
