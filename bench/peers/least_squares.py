"""Least-squares Monte Carlo compiled by Numba: Bermudans under Hull-White on a flat curve, on one thread.

It has what a careful author would give it: exact steps, Sobol points by principal components that all trades share,
float32 loops that vectorise, the exercise value as a short series, a bounded basis, and fresh paths for the price. With
`hedged` it has ratepath's own control variate too. Compiling and the draws are not timed.
"""
import json
import math
import sys
import time

import numpy as np
from numba import njit
from scipy.special import ndtri
from scipy.stats import qmc

KAPPA, SIGMA, ZERO = 0.03, 0.01, 0.04
TERMS, BASIS, HEDGE, MOST_STEPS, BLOCK = 10, 8, 5, 60, 1024
f32 = np.float32
fast = njit(fastmath=True, error_model="numpy")
inline = njit(fastmath=True, error_model="numpy", inline="always")


def normals(paths, seed):
    steps = np.arange(1, MOST_STEPS + 1)
    variances, vectors = np.linalg.eigh(np.minimum.outer(steps, steps))
    increments = np.diff((vectors * np.sqrt(variances))[:, ::-1], axis=0, prepend=0)
    return np.ascontiguousarray(increments @ ndtri(qmc.Sobol(MOST_STEPS, seed=seed).random(paths) + 1e-12).T, f32)


@fast
def decayed(speed, years):
    return -math.expm1(-speed * years) / speed


@fast
def tables(side, rate, start, maturity, period):
    """By date, from today: the step to the next, the exercise value's series, and where its regressor is centred."""
    count = round((maturity - start) / period)
    times = np.concatenate((np.zeros(1), start + period * np.arange(count)))
    steps, series, places = np.zeros((count + 1, 5), f32), np.zeros((count + 1, TERMS), f32), np.zeros((count + 1, 2), f32)
    series[0, 0] = -1
    for k in range(count + 1):
        y = SIGMA**2 * decayed(2 * KAPPA, times[k])
        if k < count:
            years = times[k + 1] - times[k]
            b, decay = decayed(KAPPA, years), math.exp(-KAPPA * years)
            steps[k] = b, ZERO * years + b * b * y / 2, decay, decay * b * y, SIGMA * math.sqrt(decayed(2 * KAPPA, years))
        if k == 0:
            continue
        moments = np.zeros(TERMS)
        moments[0] = -side
        for j in range(1, count - k + 2):
            term, b = side * (rate * period + (j == count - k + 1)) * math.exp(-ZERO * j * period), decayed(KAPPA, j * period)
            for n in range(TERMS):
                moments[n] += term
                term *= -b / (n + 1)
        for j in range(TERMS):
            factor = 1.0
            for n in range(j, TERMS, 2):
                series[k, j] += factor * moments[n]
                factor *= -y * (n + 2) * (n + 1) / (n - j + 2)
        deviation = abs(moments[1]) * math.sqrt(y)
        places[k] = min(max(1.25 * deviation, moments[0] - 2 * deviation), moments[0] + 2 * deviation), 1 / deviation
    return steps, series, places


@inline
def horner(coefficients, x, count):
    total = coefficients[count - 1]
    for n in range(count - 2, -1, -1):
        total = total * x + coefficients[n]
    return total


@inline
def discount(step, x):
    power = -step[0] * x - step[1]
    return f32(1) + power * (f32(1) + power * (f32(1 / 2) + power * (f32(1 / 6) + power * (f32(1 / 24) + power * f32(1 / 120)))))


@inline
def coordinate(place, exercise):
    u = (exercise - place[0]) * place[1]
    s = np.sqrt(u * u + f32(2.25))
    return s, u / s


@inline
def hedge(first, second, third, t, z):
    return z * horner(first, t, HEDGE) + (z * z - f32(1)) * horner(second, t, HEDGE) + z * (z * z - f32(3)) * horner(third, t, HEDGE)


@fast
def fitted(steps, series, places, z, hedged):
    dates, paths = len(steps), z.shape[1]
    x = np.zeros((dates, paths), f32)
    for k in range(dates - 1):
        now, later, shock, decay, drift, deviation = x[k], x[k + 1], z[k], steps[k, 2], steps[k, 3], steps[k, 4]
        for p in range(paths):
            later[p] = decay * now[p] + drift + deviation * shock[p]
    fits, hedges = np.zeros((dates, BASIS), f32), np.zeros((dates, 3, HEDGE), f32)
    value, exercise, s, t = np.zeros(paths, f32), np.empty(paths, f32), np.empty(paths, f32), np.empty(paths, f32)
    powers, targets = np.ones((BASIS, paths), f32), np.empty((3, paths), f32)
    for k in range(dates - 1, -1, -1):
        now, shock, step, own, place, fit = x[k], z[k], steps[k], series[k], places[k], fits[k]
        for p in range(paths):
            exercise[p] = horner(own, now[p], TERMS)
            value[p] *= discount(step, now[p])
        for p in range(paths):
            s[p], t[p] = coordinate(place, exercise[p])
        if k < dates - 1:
            for n in range(1, BASIS):
                np.multiply(powers[n - 1], t, powers[n])
            gram = np.dot(powers, powers.T).astype(np.float64)
            gram += np.diag(2e-6 * np.diag(gram) + 1e-4)
            fit[:] = np.linalg.solve(gram, np.dot(powers, value / s).astype(np.float64))
            if hedged:
                one, two, three = targets[0], targets[1], targets[2]
                for p in range(paths):
                    residual, he = value[p] - s[p] * horner(fit, t[p], BASIS), shock[p]
                    one[p], two[p] = residual * he, residual * (he * he - f32(1)) * f32(1 / 2)
                    three[p] = residual * he * (he * he - f32(3)) * f32(1 / 6)
                sums = np.dot(powers[:HEDGE], targets.T).astype(np.float64)
                hedges[k] = np.linalg.solve(gram[:HEDGE, :HEDGE] + 3 * np.eye(HEDGE), sums).T
                first, second, third = hedges[k, 0], hedges[k, 1], hedges[k, 2]
                for p in range(paths):
                    value[p] -= hedge(first, second, third, t[p], shock[p])
                fit[:] = np.linalg.solve(gram, np.dot(powers, value / s).astype(np.float64))
        for p in range(paths):
            stop = exercise[p] > max(s[p] * horner(fit, t[p], BASIS), f32(0))
            value[p] = exercise[p] if stop else value[p]
    return fits, hedges


@fast
def priced(steps, series, places, fits, hedges, z, hedged):
    total = 0.0
    for block in range(0, z.shape[1], BLOCK):
        x, weight, cash, t = np.zeros(BLOCK, f32), np.ones(BLOCK, f32), np.zeros(BLOCK, f32), np.empty(BLOCK, f32)
        for k in range(len(steps)):
            shock, step, own, place, fit = z[k, block : block + BLOCK], steps[k], series[k], places[k], fits[k]
            for p in range(BLOCK):
                exercise = horner(own, x[p], TERMS)
                s, t[p] = coordinate(place, exercise)
                stopped = weight[p] if exercise > max(s * horner(fit, t[p], BASIS), f32(0)) else f32(0)
                cash[p] += stopped * exercise
                weight[p] -= stopped
            if hedged:
                first, second, third = hedges[k, 0], hedges[k, 1], hedges[k, 2]
                for p in range(BLOCK):
                    cash[p] -= weight[p] * hedge(first, second, third, t[p], shock[p])
            for p in range(BLOCK):
                weight[p] *= discount(step, x[p])
                x[p] = step[2] * x[p] + step[3] + step[4] * shock[p]
        total += cash.sum()
    return total / z.shape[1]


def value(trade, fitting, pricing, hedged):
    side = 1.0 if trade["side"] == "receiver" else -1.0
    own = tables(side, trade["rate"], float(trade["start"]), float(trade["maturity"]), trade["months"] / 12)
    return priced(*own, *fitted(*own, fitting, hedged), pricing, hedged)


request = json.load(sys.stdin)
results = []
for hedged in [False, True]:
    # The fewest paths that reach the error that is asked for, or else the most that are tried.
    for paths in 2 ** np.arange(12, 21):
        draws = normals(paths // 4, 1), normals(paths, 2)
        value(request["trades"][0], *draws, hedged)
        started = time.perf_counter()
        values = [value(trade, *draws, hedged) for trade in request["trades"]]
        seconds = time.perf_counter() - started
        if np.sqrt(np.mean(np.subtract(values, request["exact"]) ** 2)) <= request["error"]:
            break
    results.append({"hedged": hedged, "paths": int(paths), "values": values, "seconds": seconds})
print(json.dumps(results))
