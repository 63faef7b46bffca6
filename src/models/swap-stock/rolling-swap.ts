/** What today's curve says of the co-terminal swap rate: its forward, its drift, and how its annuity runs off. */
import type { Option, Period } from "../../contracts/linear/form.js";
import { spreadCurve, tailSums } from "../../contracts/strips.js";
import { InputError } from "../../errors.js";
import type { Curve } from "../../market/types.js";
import { interpolate } from "../../math/interpolation.js";
import type { PricingContext } from "../definition.js";
import type { AnnuityRunOff } from "../local-vol/roll.js";
import type { Process } from "../local-vol/surface.js";
import { decayIntegral } from "../../math/decay.js";

const LEAST_SHIFTED_RATE = 0.01;
/** The parallel move of the curve, either way, from which slopes are taken. */
const MOVE = 0.01;

/** The rolling swap rate of one trade. */
export interface RollingSwap {
  readonly process: Process;
  /** How the annuity runs off from each right to the next. Empty for a frozen annuity. */
  readonly runOffs: readonly AnnuityRunOff[];
  forward(years: number): number;
}

type Accrual = Omit<Period, "balance">;

/** The swap from the start of each period to the end of the last. */
interface Coterminals {
  readonly annuities: Float64Array;
  readonly rates: readonly number[];
}

function refuse(reason: string): never {
  throw new InputError(
    `--model swap-stock follows one swap rate, which cannot describe ${reason}: use --model cheyette`,
  );
}

/**
 * The swap's periods, extended back to today. It refuses a trade that is not an option on what remains of one bullet
 * swap.
 */
function periodsFromToday({ policy, periods, rights }: Option): Accrual[] {
  if (policy.kind === "strip") refuse("a cap or a floor");
  if (policy.kind !== "optimal") refuse("partial or behavioural prepayment");
  const entered = periods.slice(rights[0].firstPeriod);
  if (entered.some(({ balance }) => Math.abs(balance / entered[0].balance - 1) > 1e-9)) refuse("an amortising trade");

  // Before the first right, the swap is taken back to today in periods like its last.
  const model = entered[entered.length - 1];
  const length = model.end - model.start;
  const earlier: Accrual[] = [];
  for (let end = entered[0].start; end > 1e-6; end -= length) {
    const start = Math.max(0, end - length);
    earlier.unshift({ start, end, accrual: (model.accrual * (end - start)) / length });
  }
  return [...earlier, ...entered].map((period) => ({ ...period, start: Math.max(0, period.start) }));
}

function coterminalsOn(periods: readonly Accrual[], curve: Curve): Coterminals {
  const annuities = tailSums(periods.map(({ end, accrual }) => accrual * curve.discount(end)));
  const last = curve.discount(periods[periods.length - 1].end);
  return { annuities, rates: periods.map(({ start }, i) => (curve.discount(start) - last) / annuities[i]) };
}

/** dx = μ x dt + σ dW, where a move of x grows as exp(`logs`) does from one of `starts` to the next. */
const growingAs =
  (starts: readonly number[], logs: readonly number[]): Process =>
  (from, to) => {
    const growth = interpolate(starts, logs, to) - interpolate(starts, logs, from);
    return { B: 0, decay: Math.exp(growth), unit: decayIntegral((-2 * growth) / (to - from), to - from) };
  };

/** The parabola through the logarithm of swap `next`'s annuity over swap `own`'s, against the rate of `own`. */
function runOffOf(time: number, own: number, next: number, [down, today, up]: readonly Coterminals[]): AnnuityRunOff {
  const logRatio = ({ annuities }: Coterminals): number => Math.log(annuities[next] / annuities[own]);
  const [below, above] = [down, up].map((moved) => {
    const x = moved.rates[own] - today.rates[own];
    return { x, slope: (logRatio(moved) - logRatio(today)) / x };
  });
  const bend = (above.slope - below.slope) / (above.x - below.x);
  return { time, tilt: above.slope - bend * above.x, bend };
}

export function rollingSwap({ option, market, curve, spec }: PricingContext): RollingSwap {
  const periods = periodsFromToday(option);
  const starts = periods.map(({ start }) => start);
  const { rates } = coterminalsOn(periods, market.discountCurve);
  const shift = Math.max(0, LEAST_SHIFTED_RATE - Math.min(...rates));
  const logs = rates.map((rate) => Math.log(rate + shift));
  const forward = (years: number): number => Math.exp(interpolate(starts, logs, years)) - shift;
  if (spec.annuity !== "moving") return { forward, process: growingAs(starts, logs), runOffs: [] };

  const moved = [-MOVE, 0, MOVE].map((move) => coterminalsOn(periods, spreadCurve(curve, move)));
  const [down, , up] = moved;
  const logSlopes = starts.map((_, i) => Math.log(up.rates[i] - down.rates[i]));
  const { rights } = option;
  const swaps = rights.map(({ firstPeriod }) => firstPeriod + periods.length - option.periods.length);
  const runOffs = rights.slice(0, -1).map(({ time }, k) => runOffOf(time, swaps[k], swaps[k + 1], moved));
  return { forward, process: growingAs(starts, logSlopes), runOffs: runOffs.filter(({ time }) => time > 0) };
}
