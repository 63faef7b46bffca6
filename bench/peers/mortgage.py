"""Least-squares Monte Carlo in vectorised NumPy: the prepayment option of a 30-year monthly annuity at 4.5%.

Hull-White on a flat 4% curve, exact steps, antithetic paths, a tabulated exercise value and a quartic basis on the paths
in the money. It prices on its fitting paths, which halves its work.
"""
import json
import time

import numpy as np

paths, a, sigma, zero, rate, n, dt = 65536, 0.03, 0.01, 0.04, 0.045 / 12, 360, 1 / 12
started = time.perf_counter()


def decayed(speed, t):
    return -np.expm1(-speed * t) / speed


y = sigma**2 * decayed(2 * a, dt * np.arange(n))
payment = rate / (1 - (1 + rate) ** -n)
b = decayed(a, dt)
generator = np.random.default_rng(1)
x = np.zeros((n, paths), dtype=np.float32)
for k in range(1, n):
    z = generator.standard_normal(paths // 2, dtype=np.float32)
    x[k] = np.exp(-a * dt) * (x[k - 1] + b * y[k - 1]) + np.sqrt(y[1]) * np.concatenate([z, -z])

value = np.zeros(paths)
for k in range(n - 1, 0, -1):
    u = x[k] / np.sqrt(y[k])
    grid = np.linspace(-6, 6, 25)
    later = dt * np.arange(1, n - k + 1)
    loading = decayed(a, later) * np.sqrt(y[k])
    bond = payment * np.exp(-zero * later - np.outer(grid, loading) - loading**2 / 2).sum(axis=1)
    exercise = np.polyval(np.polyfit(grid, bond, 6), u) - payment * (1 - (1 + rate) ** (k - n)) / rate
    live = np.flatnonzero(exercise > 0)
    if len(live) > 10:
        basis = np.vander(u[live].astype(float), 5)
        fitted = basis @ np.linalg.solve(basis.T @ basis, basis.T @ value[live])
        stop = live[exercise[live] > fitted]
        value[stop] = exercise[stop]
    value *= np.exp(-zero * dt - b * x[k - 1] - b * b * y[k - 1] / 2)

pairs = (value[: paths // 2] + value[paths // 2 :]) / 2
print(json.dumps({"paths": paths, "value": pairs.mean(), "standardError": pairs.std() / np.sqrt(len(pairs)),
                  "seconds": time.perf_counter() - started}))
