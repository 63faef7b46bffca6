/**
 * The swap-stock model's equation, V_t + μ x V_x + ½ σ²(t, x) V_xx = 0 for V in today's money, by Crank–Nicolson.
 * The grid is sized in standard deviations and crowds near the money. After each exercise date the first step is taken
 * as two implicit halves (Rannacher), which damps the kink.
 */
import { Stencil } from "../../math/gaussian-stencil.js";
import { addPositivePart } from "../../math/positive-part.js";
import type { PricingContext } from "../../models/definition.js";
import type { LocalVolDiffusion } from "../../models/local-vol/calibrate.js";
import { atTime, rollWeight, type Roll } from "../../models/local-vol/roll.js";
import { layOut, localVariance, sliceBefore } from "../../models/local-vol/surface.js";
import { enteredRates } from "../../models/swap-stock/entered-rates.js";

/** On each side of the money. */
const NODES = 250;
const STEPS_PER_YEAR = 24;
const REACH = 9;

/** Solves (1 − θΔL) V′ = (1 + (1 − θ)ΔL) V in place. The end nodes are far enough out to stand still. */
function step(
  values: Float64Array,
  x: Float64Array,
  variances: Float64Array,
  mu: number,
  years: number,
  theta: number,
): void {
  const last = x.length - 1;
  const ratios = new Float64Array(last);
  const rights = new Float64Array(last);
  rights[0] = values[0];
  for (let i = 1; i < last; i++) {
    const left = x[i] - x[i - 1];
    const right = x[i + 1] - x[i];
    const below = (years * (variances[i] - mu * x[i] * right)) / (left * (left + right));
    const above = (years * (variances[i] + mu * x[i] * left)) / (right * (left + right));
    const explicit =
      values[i] + (1 - theta) * (below * (values[i - 1] - values[i]) + above * (values[i + 1] - values[i]));
    const pivot = 1 + theta * (below + above - below * ratios[i - 1]);
    ratios[i] = (theta * above) / pivot;
    rights[i] = (explicit + theta * below * rights[i - 1]) / pivot;
  }
  for (let i = last - 1; i > 0; i--) values[i] = rights[i] + ratios[i] * values[i + 1];
}

export function solveSwapStock(
  { process, slices, rolls }: LocalVolDiffusion,
  { option, curve, spec }: PricingContext,
): number {
  const { stepFactor = 1 } = spec;
  const mesh = { nodes: Math.ceil(NODES * stepFactor), stepsPerYear: STEPS_PER_YEAR * stepFactor };
  const swaptions = enteredRates(option, curve);
  const expiries = slices.map(({ expiry }) => expiry);
  const dates = [...new Set([0, ...swaptions.map(({ expiry }) => expiry)])];
  const { deviations } = layOut(process, slices, dates);
  const widest = Math.max(1e-12, ...deviations);
  const core = Math.max(deviations[1] ?? 0, widest / 10);
  const stretch = Math.asinh((REACH * widest) / core) / mesh.nodes;
  const x = Float64Array.from({ length: 2 * mesh.nodes + 1 }, (_, i) => core * Math.sinh(stretch * (i - mesh.nodes)));

  const nodeOf = (state: number): number => mesh.nodes + Math.asinh(state / core) / stretch;
  const stencil = new Stencil();
  /** The value of going on just before a roll, from that just after. A stencil with no variance interpolates. */
  const beforeRoll = (after: Float64Array, roll: Roll): Float64Array =>
    x.map((state) => rollWeight(roll, state) * stencil.meanAt(after, nodeOf(roll.stretch * state + roll.shift), 0));

  let values: Float64Array = new Float64Array(x.length);
  for (let k = swaptions.length - 1; k >= 0; k--) {
    const { expiry, annuity, offset } = swaptions[k];
    const roll = atTime(rolls, expiry);
    if (roll) values = beforeRoll(values, roll);
    const gains = x.map((state, i) => option.side * annuity * (offset - state) - values[i]);
    if (expiry === 0) return values[mesh.nodes] + Math.max(0, gains[mesh.nodes]);
    addPositivePart(values, gains);
    const start = swaptions[k - 1]?.expiry ?? 0;
    const slice = slices[sliceBefore(expiries, expiry)];
    const variances = x.map((state) => localVariance(slice, state));
    const count = Math.ceil(mesh.stepsPerYear * (expiry - start) * Math.max(1, 2 / expiry)) + 1;
    const years = (expiry - start) / count;
    for (let n = 0; n < count; n++) {
      const mu = Math.log(process(expiry - (n + 1) * years, expiry - n * years).decay) / years;
      if (n > 0) step(values, x, variances, mu, years, 0.5);
      else for (let half = 0; half < 2; half++) step(values, x, variances, mu, years / 2, 1);
    }
  }
  return Math.max(0, values[mesh.nodes]);
}
