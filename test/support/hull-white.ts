/** Hull-White on a flat curve, written out plainly, as a check that shares nothing with the product. */
export function plainHullWhite(zero: number, a: number, sigma: number) {
  const decayed = (speed: number, years: number) => (1 - Math.exp(-speed * years)) / speed;
  const variance = (t: number) => sigma ** 2 * decayed(2 * a, t);
  const bond = (t: number, T: number, x: number) =>
    Math.exp(-zero * (T - t) - decayed(a, T - t) * x - (decayed(a, T - t) ** 2 * variance(t)) / 2);

  const STEP = 4e-4;
  const grid = Array.from({ length: 801 }, (_, i) => (i - 400) * STEP);
  const read = (values: number[], x: number) => {
    const place = Math.min(grid.length - 1.000001, Math.max(0, (x - grid[0]) / STEP));
    const i = Math.floor(place);
    return values[i] + (place - i) * (values[i + 1] - values[i]);
  };

  /** Values on the grid at T, as worth on it at t: the pricing equation's own Green's function. */
  const rollBack = (values: number[], t: number, T: number) =>
    grid.map((x) => {
      const mean = Math.exp(-a * (T - t)) * (x + decayed(a, T - t) * variance(t));
      let [sum, total] = [0, 0];
      grid.forEach((next, j) => {
        const squares = (next - mean) ** 2 / variance(T - t);
        if (squares > 50) return;
        sum += Math.exp(-squares / 2) * values[j];
        total += Math.exp(-squares / 2);
      });
      return (bond(t, T, x) * sum) / total;
    });
  return { bond, grid, read, rollBack };
}
