"""The largest Lyapunov exponent, by the method of Rosenstein, Collins and De Luca (1993)."""

import numpy as np

from bci_online.dsp.filters import as_rows, mean_period
from bci_online.dsp.jit import float_bits, kernel
from bci_online.errors import UserError
from bci_online.steps import Array

FAR = np.iinfo(np.int64).max
BLOCK = 32  # the search runs in whole blocks, so its vector loop needs no scalar tail


def max_lyapunov(
    x: Array,
    dimension: int | Array = 5,
    delay: int | Array = 3,
    separation: int | Array | None = None,
    steps: int = 10,
) -> Array:
    """The slope of the mean log distance between neighbouring trajectories, per sample.

    Embeds `x`, pairs each point with its nearest neighbour more than `separation` samples away
    (by default one mean period), and follows each pair for `steps` samples.
    `(..., samples) -> (...)`. The parameters may be given per row. A flat or non-finite row
    gives NaN.
    """
    rows, shape = as_rows(x), np.shape(x)[:-1]
    if separation is None:
        periods = np.nan_to_num(mean_period(x), nan=1, posinf=1)
        separation = np.clip(np.rint(periods), 1, rows.shape[1] // 4)
    settings = np.empty((*shape, 3), np.int64)
    settings[..., 0], settings[..., 1], settings[..., 2] = dimension, delay, separation
    exponents = np.empty(shape)
    if not fill_exponents(rows, settings.reshape(-1, 3), int(steps), exponents.reshape(-1)):
        raise UserError(
            f"Cannot follow dimension={dimension}, delay={delay}, separation={separation} for "
            f"steps={steps} in {rows.shape[1]} samples. Dimension and delay start at 1, steps at "
            "2, and (dimension - 1) * delay + steps + 2 * separation must be under the length."
        )
    return exponents[()]


@kernel
def fill_exponents(rows: Array, settings: Array, steps: int, exponents: Array) -> bool:
    """`settings` holds each row's dimension, delay and separation. False if one does not fit."""
    n = rows.shape[1]
    x = np.zeros(n + 2 * BLOCK)
    for r in range(len(rows)):
        dimension, delay, separation = settings[r, 0], settings[r, 1], settings[r, 2]
        if not (0 < dimension <= n and 0 < delay <= n and 0 <= separation <= n and steps > 1):
            return False
        points = n - (dimension - 1) * delay - steps + 1
        if points < 2 * separation + 2:
            return False
        size = 0.0
        for i in range(n):
            x[i] = rows[r, i]
            size = max(size, abs(x[i] - x[0])) if abs(x[i]) < np.inf else np.inf
        if not 0 < size < np.inf:
            exponents[r] = np.nan
            continue
        # A power of two changes no neighbour and no slope, and keeps the products in range.
        scale = 2.0 ** -np.ceil(np.log2(size))
        for i in range(n):
            x[i] *= scale
        neighbours = _nearest(x, points, dimension, delay, separation)
        exponents[r] = _divergence(x, neighbours, dimension, delay, steps)
    return True


@kernel
def _nearest(x: Array, points: int, dimension: int, delay: int, separation: int) -> Array:
    """Each point's nearest neighbour, from half of the distance matrix and without storing it.

    Row i + delay of that matrix is row i with one term added and one dropped, so a distance
    costs the same in any dimension. The neighbour's index replaces the lowest bits of the
    distance: one integer minimum then finds both, and ties go to the earlier point.
    """
    index_bits = 1
    while index_bits < points:
        index_bits = 2 * index_bits + 1
    distance_bits = FAR ^ index_bits
    best = np.empty(points + BLOCK, np.int64)
    index = np.empty(points + BLOCK, np.int64)
    for j in range(len(best)):
        best[j], index[j] = FAR, j if j < points else FAR
    row = np.empty(points + BLOCK)
    span, skip = (dimension - 1) * delay, separation + 1
    for first in range(min(delay, points - skip)):
        width = -(-(points - first - skip) // BLOCK) * BLOCK
        for j in range(width):
            row[j] = 0.0
        for k in range(first, first + span, delay):
            others, value = x[k + skip :], x[k]
            for j in range(width):
                row[j] += (others[j] - value) ** 2
        for i in range(first, points - skip, delay):
            at = np.uint64(i + skip)  # unsigned, so that numba adds no check for negative indices
            ahead = at + np.uint64(span)
            oldest, newest, found = x[i], x[i + span], best[i]
            for u in range(np.uint64(-(-(points - i - skip) // BLOCK) * BLOCK)):
                distance = row[u] + (x[ahead + u] - newest) ** 2
                row[u] = distance - (x[at + u] - oldest) ** 2
                key = float_bits(distance) & distance_bits
                found = min(found, key | index[at + u])
                best[at + u] = min(best[at + u], key | i)
            best[i] = found
    for i in range(points):
        best[i] &= index_bits
    return best[:points]


@kernel
def _divergence(x: Array, neighbours: Array, dimension: int, delay: int, steps: int) -> float:
    """The slope of the mean log distance, with one logarithm per running product."""
    points, length = len(neighbours), (dimension - 1) * delay + steps
    squares = np.empty((length, points))
    for k in range(length):
        ahead = x[k:]
        for i in range(points):
            squares[k, i] = (ahead[i] - ahead[np.uint64(neighbours[i])]) ** 2
    distances = np.empty(points)
    count = sum_k = sum_kk = sum_y = sum_ky = 0.0
    for step in range(steps):
        for i in range(points):
            distances[i] = 0.0
        for k in range(step, step + dimension * delay, delay):
            for i in range(points):
                distances[i] += squares[k, i]
        pairs = 0
        for i in range(points):
            pairs += distances[i] > 0
            distances[i] = distances[i] if distances[i] > 0 else 1.0
        if pairs:
            y = log_product(distances) / (2 * pairs)
            count += 1
            sum_k, sum_kk = sum_k + count, sum_kk + count * count
            sum_y, sum_ky = sum_y + y, sum_ky + count * y
    return (count * sum_ky - sum_k * sum_y) / (count * sum_kk - sum_k * sum_k)


@kernel
def log_product(values: Array) -> float:
    """The sum of the logarithms of positive values."""
    total = 0.0
    for start in range(0, len(values), BLOCK):
        part, product = values[start : start + BLOCK], 1.0
        for i in range(len(part)):
            product *= part[i]
        if 1e-250 < product < 1e250:
            total += np.log(product)
        else:
            for i in range(len(part)):
                total += np.log(part[i])
    return total
