"""Functions of the laws of demand. Each is monotone; all but a normal tail bend one way."""

import math

from eoqdeap.core.jit import also_in_kernels

FAR_TAIL = 12  # deviations, beyond which a normal loss is below 1e-32
LARGE_SHAPE = 1e4  # from which a gamma tail is known from its expansion


@also_in_kernels
def log_gap(number: float) -> float:
    """number - log1p(number), without the cancellation near 0."""
    if not abs(number) < 0.25:
        return number - math.log1p(number)
    # log1p is 2 atanh(half), whose series has only odd powers.
    half, series = number / (2 + number), 0.0
    for odd in range(21, 1, -2):
        series = (series + 1 / odd) * half * half
    return half * (number - 2 * series)


@also_in_kernels
def normal_loss(point: float, spread: float, power: float) -> float:
    """E[(X - point)+ ** power] / power!, for a normal X with mean 0 and a power of 0, 1 or 2."""
    if not spread:
        return 0.0 if point >= 0 else 1.0 if power == 0 else -point if power == 1 else point**2 / 2
    z = point / spread
    if z > FAR_TAIL:
        return 0.0
    tail = 0.5 * math.erfc(z * math.sqrt(0.5))
    if power == 0:
        return tail
    first = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi) - z * tail
    return spread * first if power == 1 else 0.5 * spread * spread * (tail - z * first)


@also_in_kernels
def poisson_loss(point: float, mean: float, power: float) -> float:
    """As `normal_loss`, with (X - point) (X - point - 1) for the square; linear between counts."""
    count = point // 1
    tail, first, second = _poisson_losses(count, mean)
    if power == 0:
        return tail
    part = point - count
    return first - part * tail if power == 1 else second - part * (first - tail)


@also_in_kernels
def _poisson_losses(count: float, mean: float) -> tuple[float, float, float]:
    """Sums over the side of `count` that is away from the mean, whose terms only shrink."""
    above = count >= mean
    chance, units = _poisson_chance(count + above, mean), 1.0 * above
    tail = first = second = 0.0
    while chance * (units + 1) ** 2 > 1e-17 * second + 1e-40:
        tail, first = tail + chance, first + units * chance
        second += 0.5 * units * (units - 1 if above else units + 1) * chance
        chance *= mean / (count + units + 1) if above else (count - units) / mean
        units += 1
    if above:
        return tail, first, second
    return 1 - tail, mean - count + first, ((mean - count) ** 2 + count) / 2 - second


@also_in_kernels
def _poisson_chance(count: float, mean: float) -> float:
    if count < 20:
        chance = math.exp(-mean) if count >= 0 else 0.0
        for factor in range(1, int(max(count, 0.0)) + 1):
            chance *= mean / factor
        return chance
    return _stirling_chance(count, mean)


@also_in_kernels
def _stirling_chance(count: float, mean: float) -> float:
    """mean ** count * exp(-mean) / count!, for any real count from 20 on."""
    # Stirling's series, arranged as by Loader (2000) so that no large terms cancel.
    small = 1 / (count * count)
    series = 1 / 12 - small * (1 / 360 - small * (1 / 1260 - small * (1 / 1680 - small / 1188)))
    exponent = series / count + count * log_gap(max(mean / count - 1, -1 + 1e-15))
    return math.exp(-exponent) / math.sqrt(2 * math.pi * count)


@also_in_kernels
def gamma_loss(point: float, shape: float, power: float) -> float:
    """As `normal_loss`, for a gamma X of scale 1. With a shape of 0, X is 0."""
    tail, density = 1.0 * (point < 0 or (point == 0 and shape > 0)), 0.0  # the latter times `point`
    if point > 0 and shape > 0:
        if shape < 20:
            density = math.exp(shape * math.log(point) - point - math.lgamma(shape))
        else:
            density = shape * _stirling_chance(shape, point)
        tail = _gamma_tail(point, shape, density)
    if power == 0:
        return tail
    below_mean = shape - point
    if power == 1:
        return max(below_mean * tail + density, 0.0)
    return max(((below_mean**2 + shape) * tail + (below_mean + 1) * density) / 2, 0.0)


@also_in_kernels
def _gamma_tail(point: float, shape: float, density: float) -> float:
    """By Temme's uniform expansion, the power series, or Legendre's continued fraction."""
    if density < 1e-40 * min(shape, 1.0):
        return 1.0 * (point < shape)
    if shape > LARGE_SHAPE:
        excess = (point - shape) / shape
        eta = math.copysign(math.sqrt(2 * log_gap(excess)), excess)
        first = 1 / 864 + eta * (1 / 2835 - eta * 139 / 777600)
        first = -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta * first))
        second = -1 / 540 + eta * (-1 / 288 + eta / 378) + 25 / 6048 / shape
        weight = math.exp(-shape * eta * eta / 2) / math.sqrt(2 * math.pi * shape)
        return math.erfc(eta * math.sqrt(shape / 2)) / 2 + weight * (first + second / shape)
    if point < shape + 2:
        term = total = 1.0
        divisor = shape
        while term > 1e-17 * total:
            divisor += 1
            term *= point / divisor
            total += term
        return max(1 - density / shape * total, 0.0)
    # The convergents' differences are summed, which takes one division a step.
    addend, step = point + 1 - shape, 0.0
    ratio = term = total = 1 / addend
    while abs(term) > 1e-17 * total:
        step, addend = step + 1, addend + 2
        pull = step * (step - shape) * ratio
        ratio = 1 / (addend - pull)
        term *= pull * ratio
        total += term
    return density * total
