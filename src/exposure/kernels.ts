/**
 * A trade's value on one date is a cell: a sum of terms in the model's state, each weighted by what the path has fixed
 * or decided so far. Those numbers lie in the field `store`, and the paths in the field `record`.
 */
import { tracedNormalCdf } from "../../kernels/normal-cdf.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel, Reader, Tracer } from "../../kernels/trace.js";
import { sumOfProducts, type Float, type Int } from "../../kernels/values.js";
import { type KernelShape } from "../methods/montecarlo/plan.js";
import { POINT } from "../methods/montecarlo/record-paths.js";
import { stateNames, withStates } from "../methods/montecarlo/walk.js";

/** The store's first slots. */
export const [ZERO, ONE] = [0, 1];

/**
 * A slot that holds max(`above` + a strip, 0) / (`below` + another), times the deflator if it is `deflated`: the units
 * that a coupon or a caplet buys of a bond, or of the bank account. The two series follow.
 */
export const FIXING = recordOf("slot", "date", "bondParameter", "above", "below", "deflated");

/**
 * (store[`from`] − store[`less`]) · store[`times`] · (a strip + `constant` + `banked` / deflator). Its series follows.
 */
export const LINEAR = recordOf("from", "less", "times", "constant", "banked");

/** `amount` · exp(−a · state) · Φ(`distance` − d · state). Then come a and d. */
export const GAUSSIAN = recordOf("amount", "distance");

export const CELL_HEADER = recordOf(
  "notional",
  "bondParameter",
  "firstLinear",
  "linearCount",
  "firstGaussian",
  "gaussianCount",
);

export function pointAt(g: Tracer, shape: KernelShape, date: Int): { deflator: Float; state: Float[] } {
  const point = g.fieldRecords("record", withStates(POINT, shape)).load(date);
  return { deflator: point.deflator, state: stateNames(shape).map((name) => point[name]) };
}

const after =
  (reader: Reader, skipped: number): Reader =>
  (offset) =>
    reader(skipped + offset);

export const BY_INDEX = recordOf("index");

export const fixingKernel = (shape: KernelShape): Kernel => ({
  key: `fixings: ${shape.key}`,
  trace(g) {
    const { dynamics, terms } = shape;
    const reader = g.floats("fixings")(g.params(BY_INDEX).index.mul(FIXING.width + 2 * terms));
    const { slot, date, bondParameter, above, below, deflated } = FIXING.read(reader);
    const { deflator, state } = pointAt(g, shape, date.toInt());
    const [top, bottom] = [0, terms].map((at) =>
      dynamics.bond(state, bondParameter, after(reader, FIXING.width + at), terms),
    );
    const units = top.add(above).max(0).div(bottom.add(below));
    g.field("store").store(slot.toInt(), units.mul(deflated.lt(1).select(1, deflator)));
    return [];
  },
});

/** What an option leaves in the store at each of its dates: the share that lives on, and the value of going on. */
export const DECIDED = recordOf("alive", "continuation");
/** A cell's value on a path, in money. */
function cellValue(g: Tracer, shape: KernelShape, { deflator, state }: ReturnType<typeof pointAt>, index: Int): Float {
  const { dynamics, terms } = shape;
  const cell = g.records("cells", CELL_HEADER)(index);
  const store = (slot: Float): Float => g.field("store").load(slot.toInt());
  const account = deflator.constant(1).div(deflator);
  const [linear] = g.scan(cell.linearCount.toInt(), [g.float(0)], (i, [sum]) => {
    const reader = g.floats("linear")(
      cell.firstLinear
        .toInt()
        .add(i)
        .mul(LINEAR.width + terms),
    );
    const { from, less, times, constant, banked } = LINEAR.read(reader);
    const strip = dynamics.bond(state, cell.bondParameter, after(reader, LINEAR.width), terms);
    const weight = store(from).sub(store(less)).mul(store(times));
    return [sum.add(weight.mul(strip.add(constant).add(banked.mul(account))))];
  });
  const [all] = g.scan(cell.gaussianCount.toInt(), [linear], (i, [sum]) => {
    const reader = g.floats("gaussian")(
      cell.firstGaussian
        .toInt()
        .add(i)
        .mul(GAUSSIAN.width + 2 * state.length),
    );
    const { amount, distance } = GAUSSIAN.read(reader);
    const [exponent, moved] = [0, state.length].map((at) => sumOfProducts(state, after(reader, GAUSSIAN.width + at)));
    return [
      sum.add(
        exponent
          .neg()
          .exp()
          .mul(amount)
          .mul(tracedNormalCdf(distance.sub(moved))),
      ),
    ];
  });
  return all.mul(cell.notional);
}

/** A row is one date's cells. */
export const NETTING = recordOf("slot", "date", "firstCell", "cellCount");

/** Each batch but the first `adds` to the net values. */
export const nettingKernel = (shape: KernelShape, adds: boolean): Kernel => ({
  key: `netting: ${shape.key}, ${adds}`,
  trace(g) {
    const { slot, date, firstCell, cellCount } = g.params(NETTING);
    const point = pointAt(g, shape, date);
    const net = g.field("net");
    const before = adds ? net.load(slot) : g.float(0);
    const [total] = g.scan(cellCount, [before], (i, [sum]) => [sum.add(cellValue(g, shape, point, firstCell.add(i)))]);
    net.store(slot, total);
    return [];
  },
});

/**
 * One date of a profile: its place in the field `record`, and the slots of the net value then and at the last margin
 * call.
 */
export const MARGINING = recordOf("date", "now", "called", "threshold", "minimumTransfer");
/** A row is one set: its dates in the table `margining`, which are its slots in the field `exposure` too. */
export const PROFILE = recordOf("first", "count");
/** What is tallied at each date. */
export const EXPECTED = recordOf("positive", "negative");

/** Stores the net value less the collateral, which follows the value beyond the threshold, in either direction. */
export const collateralKernel = (shape: KernelShape): Kernel => ({
  key: `collateral: ${shape.dynamics.states}`,
  trace(g) {
    const { first, count } = g.params(PROFILE);
    g.scan(count, [g.float(0)], (k, [held]) => {
      const slot = first.add(k);
      const { date, now, called, threshold, minimumTransfer } = g.records("margining", MARGINING)(slot);
      const [value, then] = [now, called].map((slot) => g.field("net").load(slot.toInt()));
      const due = then.sub(then.min(threshold).max(threshold.neg()));
      const collateral = due.sub(held).abs().lt(minimumTransfer).select(held, due);
      const exposure = value.sub(collateral);
      g.field("exposure").store(slot, exposure);
      const deflated = exposure.mul(pointAt(g, shape, date.toInt()).deflator);
      g.tally(k.mul(EXPECTED.width).add(EXPECTED.offsets.positive), deflated.max(0));
      g.tally(k.mul(EXPECTED.width).add(EXPECTED.offsets.negative), deflated.neg().max(0));
      return [collateral];
    });
    return [];
  },
});

export const CONTRIBUTING = recordOf("slot", "date", "cell");
export const CONTRIBUTION = recordOf("value", "exposed");

/** A row is one cell. It sums its deflated value, over all paths and over those on which its set is exposed. */
export const contributionKernel = (shape: KernelShape): Kernel => ({
  key: `contribution: ${shape.key}`,
  trace(g) {
    const { slot, date, cell } = g.params(CONTRIBUTING);
    const point = pointAt(g, shape, date);
    const value = cellValue(g, shape, point, cell).mul(point.deflator);
    const sums = { value, exposed: g.field("exposure").load(slot).neg().lt(0).select(value, 0) };
    return CONTRIBUTION.names.map((name) => sums[name]);
  },
});
