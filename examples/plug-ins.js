// A payoff, a basis and a model step of your own. Each is written over traced tensors, and runs on every back end.
import { experiment } from "ratepath";

const bermudan = {
  market: { curve: [{ instrument: "zero", tenor: "10Y", rate: 0.04 }] }, // illustrative
  sigma: 0.01,
  trade: { id: "11nc1", type: "bermudan", side: "receiver", notional: 1e4, rate: 0.04, start: "1Y", maturity: "11Y" },
};

// A holder who exercises the first time that it pays 5% of notional.
function payoff({ exercise }) {
  const keep = exercise.lt(0.05).select(1, 0);
  return { cash: exercise.sub(exercise.mul(keep)), keep };
}

// Straight pieces in place of polynomials.
const basis = {
  size: 6,
  functions: (t) => [t.constant(1), t, ...[-0.6, -0.3, 0, 0.3].map((knot) => t.sub(knot).max(0))],
};

// Euler's scheme in place of the exact step.
const step = (x, z, { years, y, sigma, meanReversion }) => ({
  x: x.add(y.sub(meanReversion.mul(x)).mul(years)).add(sigma.mul(years.sqrt()).mul(z)),
  logDiscount: x.mul(years).neg(),
});

const trials = {
  "as it comes": {},
  "a fixed threshold": { payoff },
  "straight pieces": { basis },
  "Euler, yearly": { step, stepsPerYear: 1 },
  "Euler, weekly": { step, stepsPerYear: 52 },
};
for (const [name, plugIns] of Object.entries(trials)) {
  const { value, standardError } = await experiment({ ...bermudan, ...plugIns });
  console.log(`${name.padEnd(18)} ${value.toFixed(2)} ± ${standardError.toFixed(2)} bp`);
}
