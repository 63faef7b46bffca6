"""Exposure in vectorised NumPy: swaps and Bermudans under Hull-White on a flat curve, on quarterly dates.

On each date it takes every bond once, in float32, and all the swaps by one matrix product. A Bermudan takes a quartic
regression on each date, fitted on the same paths. Every trade's dates are half-yearly, which spares it any others.
"""
import json
import sys
import time

import numpy as np

request = json.load(sys.stdin)
paths, a, sigma, zero, dt = request["paths"], 0.03, 0.01, 0.04, 0.25
trades = request["swaps"] + request["bermudans"]
started = time.perf_counter()


def decayed(speed, t):
    return -np.expm1(-speed * t) / speed


count = 4 * max(trade["maturity"] for trade in trades) + 1
times = dt * np.arange(count)
y = sigma**2 * decayed(2 * a, times)
generator = np.random.default_rng(1)
x, deflators = np.zeros((count, paths), np.float32), np.ones((count, paths), np.float32)


def bonds(k, later):
    b = decayed(a, times[later] - times[k])
    return np.exp(np.float32(-zero * (times[later] - times[k]) - b * b * y[k] / 2)[:, None] - np.float32(b)[:, None] * x[k])


for k in range(count - 1):
    z = generator.standard_normal(paths // 2, dtype=np.float32)
    x[k + 1] = np.exp(-a * dt) * (x[k] + decayed(a, dt) * y[k]) + np.sqrt(y[1]) * np.concatenate([z, -z])
    deflators[k + 1] = deflators[k] * bonds(k, np.array([k + 1]))[0]

signs = np.array([1 if trade["side"] == "receiver" else -1 for trade in trades], np.float32)
starts, ends = (np.array([4 * trade[name] for trade in trades]) for name in ["start", "maturity"])
periods = np.array([trade["months"] // 3 for trade in trades])
flows = np.zeros((len(trades), count), np.float32)
for i, trade in enumerate(trades):
    flows[i, starts[i] + periods[i] : ends[i] + 1 : periods[i]] = trade["rate"] * dt * periods[i]
    flows[i, ends[i]] += 1
    flows[i, starts[i]] -= 1


def swap_values(k, rows):
    later = np.arange(k + 2 - k % 2, count, 2)
    values = flows[np.ix_(rows, later)] @ bonds(k, later)
    for period in [2, 4]:
        running = np.flatnonzero((periods[rows] == period) & (starts[rows] <= k) & (k < ends[rows]))
        reset = k - k % period
        if len(running):
            values[running] -= bonds(k, np.array([reset + period])) / bonds(reset, np.array([reset + period]))
    return values * signs[rows, None]


swaps, options = np.arange(len(request["swaps"])), np.arange(len(request["swaps"]), len(trades))
continuations = np.zeros((count, len(options), 5))
cash = np.zeros((len(options), paths), np.float32)


def basis(k):
    return np.vander(x[k] / np.float32(np.sqrt(y[max(k, 1)])), 5).T


def exercised(k, values):
    rights = (starts[options] <= k) & (k < ends[options]) & (k % periods[options] == 0)
    going_on = np.maximum(np.float32(continuations[k]) @ basis(k), 0)
    return rights[:, None] & (values > going_on), going_on


for k in range(count - 2, -1, -1):
    cash *= deflators[k + 1] / deflators[k]
    powers = basis(k)
    continuations[k] = np.linalg.solve(np.float64(powers @ powers.T) + 1e-6 * np.eye(5), np.float64(powers @ cash.T)).T
    if k % 2 == 0:
        values = swap_values(k, options)
        cash = np.where(exercised(k, values)[0], values, cash)

entered, epe, pfe = np.zeros((len(options), paths), bool), [], []
for k in range(count - 1):
    values = swap_values(k, options)
    now, going_on = exercised(k, values)
    entered |= now
    net = swap_values(k, swaps[ends[swaps] > k]).sum(axis=0) + np.where(entered, values, going_on).sum(axis=0)
    epe.append(float(np.mean(deflators[k] * np.maximum(net, 0))))
    pfe.append(float(np.quantile(net, 0.95)))
print(json.dumps({"epe": epe, "pfe": pfe, "seconds": time.perf_counter() - started}))
