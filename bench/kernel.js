// The pricing kernel alone, beside the same graph tuned by hand, on the same tables and normals.
import { resolveTrade } from "../dist/src/contracts/trade.js";
import { openBackend } from "../dist/src/engine/backends.js";
import { buildMarket } from "../dist/src/market/market.js";
import { fitStrategies } from "../dist/src/methods/montecarlo/fit.js";
import { PathSource } from "../dist/src/methods/montecarlo/path-source.js";
import { rightsClaim } from "../dist/src/methods/montecarlo/payoffs.js";
import { DATE, dateWidth, makePlan, stepRecordOf } from "../dist/src/methods/montecarlo/plan.js";
import { lonePricing, pathValue, PRICING } from "../dist/src/methods/montecarlo/price.js";
import { polynomialBasis } from "../dist/src/methods/montecarlo/strategy.js";
import { HullWhite } from "../dist/src/models/hull-white/model.js";
import { NODE_DRIVERS } from "../dist/src/node/drivers.js";
import { alike } from "./book.js";
import { besideTuned, fastest, FLAT } from "./measure.js";

const PATHS = 16_384;
/** Rows in a dispatch, so that its own cost does not count. */
const ROWS = 8;

/** The records that `pricing_kernel.c` reads. */
function recordsOf({ shape, table, times, stepsAt }, strategy) {
  const [step, fitWidth] = [stepRecordOf(shape), strategy.length / times.length];
  return times.flatMap((_, k) => {
    const date = table.subarray(k * dateWidth(shape), (k + 1) * dateWidth(shape));
    const { B, convexity, decay, drift, deviation } = step.read((i) => table[stepsAt + k * step.width + i] ?? 0);
    return [
      ...[date[DATE.offsets.discount], B, convexity, decay, drift, deviation],
      ...date.subarray(DATE.width),
      ...strategy.subarray(k * fitWidth, (k + 1) * fitWidth),
    ];
  });
}

export async function run({ backend }) {
  const source = new PathSource((await openBackend(backend, NODE_DRIVERS)).device);
  const { device } = source;
  const market = buildMarket(FLAT);
  const { option } = resolveTrade(alike(1, 21)[0], FLAT, market);
  const plan = makePlan(rightsClaim(option, market.curve, market.curve), HullWhite.constant(0.03, 0.01));
  const basis = polynomialBasis();
  const [strategy] = await fitStrategies(source, [plan], { paths: PATHS, sampler: "sobol", basis });
  const block = { firstGroup: 0, groups: 1, firstPoint: 0, points: PATHS };
  const normals = await source.normals({ ...block, sampler: "sobol", seed: 1, stream: 0, steps: plan.steps });
  const kernel = { key: "bench price", trace: (g) => [pathValue(g, plan.shape, basis)] };
  const dispatch = {
    rows: ROWS,
    paths: PATHS,
    params: PRICING.params(Array(ROWS).fill(lonePricing(plan))),
    buffers: { plans: device.table(plan.table), strategies: device.table(strategy), normals },
  };
  const { seconds, result } = await fastest(100, () => device.run(kernel, dispatch));
  const ours = { stepsPerSecond: (ROWS * PATHS * plan.steps) / seconds, value: result[0] / PATHS };
  const floats = [plan.times.length, PATHS, ...recordsOf(plan, strategy), ...(await device.read(normals))];
  source.close();
  const flags = [`-DTERMS=${plan.shape.terms}`];
  return [{ work: "The pricing kernel of a 21nc1", ...besideTuned("pricing_kernel.c", flags, floats, ours) }];
}
