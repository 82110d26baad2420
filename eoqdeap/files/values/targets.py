"""A service target as planners write it: 95, 95%, 0.95, or the z value 1.65."""

from statistics import NormalDist

from eoqdeap.text import figure, from_percent

LARGEST_Z = 6  # nobody aims at a service of 6% or less


def is_z_value(key: str, number: float, percent: bool) -> bool:
    return key == "service_level" and not percent and 1 < number <= LARGEST_Z


def from_z_value(z: float) -> float:
    if not abs(z) <= LARGEST_Z:
        raise ValueError(f"expected a z value, such as 1.65, got {figure(z)}")
    return NormalDist().cdf(z)


def target(key: str, number: float, percent: bool) -> float:
    """As a share. With `percent`, the number had its sign, and is a share already."""
    if is_z_value(key, number, percent):
        return from_z_value(number)
    share = number if percent or number <= LARGEST_Z else from_percent(number)
    if not 0 <= share <= 1:
        got = f"{100 * number:.12g}%" if percent else figure(number)
        raise ValueError(f"expected a share, such as 95% or 0.95, got {got}")
    return share
