import { expect, it, vi } from "vitest";
import { openWasm } from "../../../kernels/backends/wasm/device.js";
import { resolveTrade } from "../../../src/contracts/trade.js";
import { buildMarket } from "../../../src/market/market.js";
import { addScaled } from "../../../src/math/sums.js";
import { summarise } from "../../../src/methods/montecarlo/estimate.js";
import { fitStrategies } from "../../../src/methods/montecarlo/fit.js";
import { PathSource } from "../../../src/methods/montecarlo/path-source.js";
import { rightsClaim } from "../../../src/methods/montecarlo/payoffs.js";
import { makePlan } from "../../../src/methods/montecarlo/plan.js";
import { priceRows } from "../../../src/methods/montecarlo/price.js";
import { FIT, fitWidth, polynomialBasis } from "../../../src/methods/montecarlo/strategy.js";
import { dualityGap } from "../../../src/methods/montecarlo/upper-bound.js";
import { HullWhiteProblem } from "../../../src/methods/pde/hull-white.js";
import { HullWhite } from "../../../src/models/hull-white/model.js";
import { bermudan, flatMarket } from "../../support/reference.js";

const market = buildMarket(flatMarket());
const option = resolveTrade(bermudan(), flatMarket(), market).option!;
const model = HullWhite.constant(0.03, 0.01);
const plan = makePlan(rightsClaim(option, market.curve, market.curve), model);
const SETTINGS = { paths: 8192, seed: 0, sampler: "sobol", basis: polynomialBasis() } as const;

it.each([0, 1])("under seed %i, no path that fits the rule is also priced", async (seed) => {
  const source = new PathSource(openWasm());
  const drawn = vi.spyOn(source, "normals");
  const settings = { ...SETTINGS, seed };
  await priceRows(source, [plan], await fitStrategies(source, [plan], settings), settings);
  const fields = await Promise.all(drawn.mock.results.map(async ({ value }) => source.device.read(await value)));
  const [fitting, pricing] = fields.map((values) => values.subarray(0, 512));
  expect(fields).toHaveLength(2);
  expect(fitting.filter((z, path) => z === pricing[path])).toHaveLength(0);
});

it("the dual bound holds for a holder who exercises as soon as it pays", async () => {
  const source = new PathSource(openWasm());
  const [fitted] = await fitStrategies(source, [plan], SETTINGS);
  const width = fitWidth(plan.shape, SETTINGS.basis);
  const eager = fitted.map((value, i) => (i % width === FIT.offsets.level || i % width >= FIT.width ? 0 : value));
  const [lower] = await priceRows(source, [plan], [eager], SETTINGS);
  const upper = summarise(addScaled(await dualityGap(source, plan, eager, SETTINGS), lower, 1));
  const exact = new HullWhiteProblem(model, option, market.curve, market.curve).solve();
  expect(summarise(lower).value).toBeLessThan(0.9 * exact);
  expect(upper.value + 3 * upper.standardError).toBeGreaterThan(exact);
  expect(upper.value).toBeLessThan(1.3 * exact);
});
