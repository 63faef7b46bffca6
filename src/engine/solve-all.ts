import { summarise, type Estimate } from "../methods/montecarlo/estimate.js";

/** A monotone equation in a rate. `slope` guesses its derivative, and must have the right sign. */
export interface Equation {
  readonly start: number;
  readonly slope: number;
  readonly lowest: number;
  readonly highest: number;
}

export interface Root {
  readonly value: number;
  readonly standardError: number;
  /** The equation's derivative there. */
  readonly slope: number;
}

/** A thousandth of a basis point. */
const TOLERANCE = 1e-7;
const MAX_STEP = 0.05;
const MAX_ROUNDS = 80;

/**
 * Solves many equations at once, so that each round's trials are valued as one batch. The first step is the fixed-point
 * one, x − f(x)/slope. Later ones take the slope from the last two trials, and bisect where that leaves the bracket.
 * A root is undefined if there is none in range.
 */
export async function solveAll(
  equations: readonly Equation[],
  evaluate: (trials: { readonly index: number; readonly x: number }[]) => Promise<Estimate[]>,
): Promise<(Root | undefined)[]> {
  const roots = new Array<Root | undefined>(equations.length).fill(undefined);
  let open = equations.map((equation, index) => ({
    ...equation,
    index,
    x: equation.start,
    low: -Infinity,
    high: Infinity,
    last: [NaN, NaN],
  }));
  for (let round = 0; open.length > 0 && round < MAX_ROUNDS; round++) {
    const estimates = await evaluate(open);
    open = open.filter((state, i) => {
      const { value, standardError } = summarise(estimates[i]);
      const { x, last } = state;
      const secant = (value - last[1]) / (x - last[0]);
      // Trials very close together give a slope that is mostly rounding.
      if (Math.abs(x - last[0]) > 10 * TOLERANCE) state.slope = secant * state.slope > 0 ? secant : state.slope / 4;
      const step = Math.max(-MAX_STEP, Math.min(MAX_STEP, -value / state.slope));
      state[step > 0 ? "low" : "high"] = x;
      if (Math.abs(step) < TOLERANCE || state.high - state.low < TOLERANCE) {
        const value = Math.max(state.low, Math.min(state.high, x + step));
        roots[state.index] = { value, standardError: standardError / Math.abs(state.slope), slope: state.slope };
        return false;
      }
      const next = x + step > state.low && x + step < state.high ? x + step : (state.low + state.high) / 2;
      state.last = [x, value];
      state.x = Math.max(state.lowest, Math.min(state.highest, next));
      return state.x !== x;
    });
  }
  return roots;
}
