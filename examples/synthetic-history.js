/**
 * A synthetic history of flat par curves on weekdays. The level is a random walk with this normal volatility, so every
 * forward swap rate has that volatility too.
 */
export function syntheticHistory(years, vol, seed = 1) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const tenors = ["1Y", "2Y", "5Y", "10Y", "20Y"];
  const [dates, rates] = [[], []];
  for (let day = 0, level = 0.05; day <= 365.25 * years; day++) {
    level += (vol / Math.sqrt(365.25)) * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    const date = new Date(Date.UTC(1990, 0, 1 + day));
    if (date.getUTCDay() % 6 === 0) continue;
    dates.push(date.toISOString().slice(0, 10));
    rates.push(tenors.map(() => level));
  }
  return { dates, tenors, rates };
}
