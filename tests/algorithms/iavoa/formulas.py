"""The paper's equations in plain NumPy, drawing in the order in which the kernels draw."""

from math import cos, gamma, pi, sin

import numpy as np


def hunger(draws, tau, omega=1):
    u, z, h = draws.u(), 2 * draws.u() - 1, 4 * draws.u() - 2
    return (2 * u + 1) * z * (1 - tau) + h * (sin(pi * tau / 2) ** omega + cos(pi * tau / 2) - 1)


def levy_flight(draws, count, params):
    beta = params.beta
    above = gamma(1 + beta) * sin(pi * beta / 2)
    sigma = (above / (gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2))) ** (1 / beta)
    words = [draws.bits() for _ in range(count)]
    u, v = (np.array([(word >> 33, word % 2**31) for word in words]).T + 0.5) / 2**31
    return params.levy_scale * u * sigma / v ** (1 / beta)


def move(draws, vectors, F, n, params):
    """Return which of the six moves was made, from 1, and the moved vector."""
    P, R, BV1, BV2 = (np.asarray(vector, float) for vector in vectors)
    u, lb, ub = draws.u, -n, n
    if abs(F) >= params.r1:
        if u() <= params.p1:
            return 1, R - abs(2 * u() * R - P) * F
        return 2, R - F + u() * ((ub - lb) * u() + lb)
    if abs(F) >= params.r2:
        if u() <= params.p2:
            return 3, abs(2 * u() * R - P) * (F + u()) - (R - P)
        S1, S2 = R * (u() * P / (2 * pi)) * np.cos(P), R * (u() * P / (2 * pi)) * np.sin(P)
        return 4, R - (S1 + S2)
    if u() <= params.p3:
        A1, A2 = (BV - F * (BV * P) / (BV - P**2) for BV in (BV1, BV2))
        return 5, (A1 + A2) / 2
    return 6, R - abs(BV1 - BV2) * F * levy_flight(draws, len(P), params)


def operations_of(order):
    """Name each slot as (job, k): the k-th appearance of a job is its k-th operation."""
    order = list(order)
    return [(job, order[:slot].count(job)) for slot, job in enumerate(order)]


def update_order(own_order, moved, theta, leader_order, leader_positions, sort):
    above = [pair for pair in zip(operations_of(own_order), moved, strict=True) if pair[1] > theta]
    slots = dict(sorted(above, key=lambda pair: pair[1]))
    if sort == "values":
        slots = dict(zip(dict(above), slots.values(), strict=True))
    for operation, value in zip(operations_of(leader_order), leader_positions, strict=True):
        slots.setdefault(operation, value)
    return [job for job, _ in slots], list(slots.values())
