"""Rings by enumeration, from the demands alone."""

from functools import cache
from itertools import combinations, product


def pieces(network):
    """Return (pair, traffic) for all that the full rings leave: a demand, or its two halves."""
    found = []
    for i, j in combinations(range(len(network.nodes)), 2):
        rest = network.demands[i][j] % (network.capacity * (2 if network.split else 1))
        if rest:
            found += [((i, j), d) for d in ((rest // 2, rest - rest // 2) if network.split else (rest,))]
    return found


def fewest_multiplexers(network):
    """Try every ring for the first piece that is left."""

    @cache
    def best(left):
        if not left:
            return 0
        rings = [((left[0],), ())]
        for piece in left[1:]:
            rings = [(ring, (*rest, piece)) for ring, rest in rings] + [
                ((*ring, piece), rest)
                for ring, rest in rings
                if sum(d for _, d in ring) + piece[1] <= network.capacity and piece[0] not in dict(ring)
            ]
        return min(len({i for pair, _ in ring for i in pair}) + best(rest) for ring, rest in rings)

    return best(tuple(pieces(network)))


def all_points(network):
    """Yield each (x, y, size) with at least two nodes, where any node that has traffic may be among them."""
    edges, n = network.edges, len(network.nodes)
    busy = {i for edge in edges for i in edge[:2]}
    for y in product(*((0, 1) if i in busy else (0,) for i in range(n))):
        for x in product(*((0, 1) if y[edge[0]] and y[edge[1]] else (0,) for edge in edges)):
            taken = [edge for edge, on in zip(edges, x) if on]
            fits = sum(edge.traffic for edge in taken) <= network.capacity
            if sum(y) >= 2 and fits and len({edge[:2] for edge in taken}) == len(taken):
                yield (*x, *y, sum(y))


def assert_sound(result):
    """The rings fit, carry each demand exactly, keep halves apart, and cost what the result says."""
    network = result.network
    carried = {}
    for ring in (*result.rings, *result.full_rings):
        assert ring.load <= network.capacity and set(ring.nodes) == {i for pair in ring.traffic for i in pair}
        for pair, amount in ring.traffic.items():
            carried[pair] = carried.get(pair, 0) + amount * ring.count
    names = network.nodes
    pairs = combinations(range(len(names)), 2)
    assert carried == {(names[i], names[j]): d for i, j in pairs if (d := network.demands[i][j])}
    listed = [item for ring in result.rings for item in ring.traffic.items() for _ in range(ring.count)]
    assert sorted(listed) == sorted(((names[i], names[j]), d) for (i, j), d in pieces(network))
    assert sum(len(ring.nodes) * ring.count for ring in result.rings) == result.objective
