"""Splitting blocks by k-means, on their nodes' neighbourhoods or degrees."""

import numpy as np

from bsc.blocks.kernels.state import BlockState, Network, random_below
from bsc.jit import kernel

_AXES = 8
"""The number of coordinates that a node gets."""
_FEWEST_POWER_STEPS, _EXTRA_POWER_STEPS = 4, 14
"""The number of steps is drawn anew each time: few show fine structure, and many show coarse."""
_LLOYD_ROUNDS = 2
"""k-means need not converge, since moves of single nodes follow."""
_FAR = 1e9
"""Beyond any squared distance between points. It is finite, since `_draw` adds such up."""
_TINY = 1e-12
"""Keeps a vector of length 0 from being divided by 0."""


@kernel
def embed(network: Network, partition: BlockState) -> np.ndarray:
    """Unit vectors that lie close for nodes of one block with like neighbours.

    A power iteration from random vectors. Taking off each block's mean hides the structure
    already found, and scaling each node to unit length keeps hubs from drawing all the weight.
    On none, half or all of the axes an edge in counts against an edge out, which shows direction.
    """
    points = np.zeros((network.nodes, _AXES))
    for node in range(network.nodes):
        # One draw gives each axis six bits: a number from 0 to 63, which is then centred.
        bits = int(np.random.random() * 64**_AXES)
        for axis in range(_AXES):
            points[node, axis] = (bits >> 6 * axis & 63) - 31.5
    opposed = random_below(3) * _AXES // 2
    for _ in range(_FEWEST_POWER_STEPS + random_below(_EXTRA_POWER_STEPS)):
        points = _power_step(network, partition, points, opposed)
    return points


@kernel
def _power_step(
    network: Network, partition: BlockState, points: np.ndarray, opposed: int
) -> np.ndarray:
    labels, sizes, _ = partition
    sums, means = np.zeros((network.sides, network.nodes, _AXES)), np.zeros((len(sizes), _AXES))
    for arc in range(len(network.owners)):
        side, node, neighbour = network.sides_of[arc], network.owners[arc], network.neighbours[arc]
        weight = float(network.weights[arc])
        for axis in range(_AXES):
            sums[side, node, axis] += weight * points[neighbour, axis]
    moved = sums[0]
    for node in range(network.nodes):
        block = labels[node]
        for axis in range(_AXES):
            if network.sides == 2:
                moved[node, axis] += (-1.0 if axis < opposed else 1.0) * sums[1, node, axis]
            means[block, axis] += moved[node, axis]
    for block in range(len(sizes)):
        for axis in range(_AXES):
            means[block, axis] *= 1 / sizes[block]
    squares = np.zeros(network.nodes)
    for node in range(network.nodes):
        block, square = labels[node], _TINY
        for axis in range(_AXES):
            moved[node, axis] -= means[block, axis]
            square += moved[node, axis] * moved[node, axis]
        squares[node] = square
    # In a loop of their own, several roots are taken at once.
    scales = 1 / np.sqrt(squares)
    for node in range(network.nodes):
        scale = scales[node]
        for axis in range(_AXES):
            moved[node, axis] *= scale
    return moved


@kernel
def degree_points(network: Network) -> np.ndarray:
    """Each node's degree on each side, as a root so that noise is the same at any degree."""
    degrees = np.zeros((network.nodes, _AXES))
    for arc in range(len(network.owners)):
        degrees[network.owners[arc], network.sides_of[arc]] += network.weights[arc]
    return np.sqrt(degrees)


@kernel
def cluster(network: Network, partition: BlockState, points: np.ndarray, extra: int) -> None:
    """Relabel into up to `extra` more blocks. The partition needs a recount afterwards."""
    first = len(partition.sizes)
    for block, parts in enumerate(_share_out(network, partition, extra)):
        if parts > 1:
            members = np.flatnonzero(partition.labels == block)
            for position, part in enumerate(_k_means(points, members, int(parts))):
                partition.labels[members[position]] = first + part
            first += int(parts)


@kernel
def _share_out(network: Network, partition: BlockState, extra: int) -> np.ndarray:
    """How many parts each block gets: more, with some luck, for those with more edges.

    The cube root keeps the largest block from taking all of them.
    """
    _, sizes, links = partition
    parts, claims = np.ones(len(sizes)), np.zeros(len(sizes))
    for block in range(len(sizes)):
        volume = 0.0
        for side in range(network.sides):
            for other in range(len(sizes)):
                volume += links[side, block, other]
        claims[block] = (volume * (sizes[block] - 1)) ** (1 / 3) * (0.5 + np.random.random())
    for _ in range(extra):
        block = int(claims.argmax())
        claims[block] *= parts[block] / (parts[block] + 1)
        parts[block] += 1
        if parts[block] >= sizes[block]:
            claims[block] = -1
    return parts


@kernel
def _k_means(points: np.ndarray, members: np.ndarray, parts: int) -> np.ndarray:
    """Each member's part, after k-means++ seeding and a few of Lloyd's rounds."""
    nearest, distances = np.zeros(len(members), np.uint32), np.zeros(len(members))
    centres, columns = np.zeros((parts, _AXES)), np.zeros((_AXES, len(members)))
    for position in range(len(members)):
        for axis in range(_AXES):
            columns[axis, position] = points[members[position], axis]
    for turn in range(_LLOYD_ROUNDS + 1):
        distances.fill(_FAR)
        for part in range(parts):
            if turn == 0:
                drawn = _draw(distances)
                for axis in range(_AXES):
                    centres[part, axis] = columns[axis, drawn]
            _offer_centre(columns, centres, part, nearest, distances)
        if turn == _LLOYD_ROUNDS:
            break
        counts = np.zeros(parts)
        for position in range(len(members)):
            part = nearest[position]
            counts[part] += 1
            share = 1 / counts[part]
            for axis in range(_AXES):
                centres[part, axis] += (columns[axis, position] - centres[part, axis]) * share
    return nearest


@kernel
def _offer_centre(
    columns: np.ndarray, centres: np.ndarray, part: int, nearest: np.ndarray, distances: np.ndarray
) -> None:
    """Give this centre the members that are nearer to it than to any before.

    With a row for each coordinate, the loop runs on several members at once.
    """
    for position in range(len(nearest)):
        distance = 0.0
        for axis in range(_AXES):
            offset = columns[axis, position] - centres[part, axis]
            distance += offset * offset
        if distance < distances[position]:
            nearest[position], distances[position] = part, distance


@kernel
def _draw(weights: np.ndarray) -> int:
    """A position, with chance in proportion to its weight."""
    total = weights.sum() * np.random.random()
    for position in range(len(weights)):
        total -= weights[position]
        if total < 0:
            return position
    return 0
