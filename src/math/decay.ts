/** B_a(t) = (1 − e^{−at})/a, which tends to t as a → 0. */
export function decayIntegral(a: number, years: number): number {
  return Math.abs(a * years) < 1e-12 ? years : -Math.expm1(-a * years) / a;
}

/** ∫₀ᵗ B_a(s)² ds. Near a = 0 its closed form cancels, and a series takes over. */
export function squaredDecayIntegral(a: number, years: number): number {
  const x = a * years;
  if (Math.abs(x) < 1e-3) return years ** 3 * (1 / 3 - x / 4 + (7 * x * x) / 60);
  return (years - 2 * decayIntegral(a, years) + decayIntegral(2 * a, years)) / a ** 2;
}
