// Simulates each co-terminal European under the model that a Bermudan on them is given, and reads off its volatility.
import { openWasm } from "../dist/kernels/backends/wasm/device.js";
import { resolveTrade } from "../dist/src/contracts/trade.js";
import { MODELS } from "../dist/src/engine/models.js";
import { buildMarket } from "../dist/src/market/market.js";
import { bachelierVol } from "../dist/src/market/vols/option-formulas.js";
import { summarise } from "../dist/src/methods/montecarlo/estimate.js";
import { fitStrategies } from "../dist/src/methods/montecarlo/fit.js";
import { PathSource } from "../dist/src/methods/montecarlo/path-source.js";
import { rightsClaim } from "../dist/src/methods/montecarlo/payoffs.js";
import { makePlan } from "../dist/src/methods/montecarlo/plan.js";
import { priceRows } from "../dist/src/methods/montecarlo/price.js";
import { polynomialBasis } from "../dist/src/methods/montecarlo/strategy.js";
import { struckAtTheMoney, ownRates } from "../dist/src/models/swaptions.js";

/** For each expiry and offset, the simulated normal volatility less the cube's, and its standard error, in bp. */
export async function smileErrors(data, name, years, offsetsBp, { paths = 16384, expiries, annuity } = {}) {
  const market = buildMarket(data);
  const { curve, cube } = market;
  const trade = {
    id: "x",
    type: "bermudan",
    side: "receiver",
    notional: 1,
    rate: 0,
    start: "1Y",
    maturity: `${years}Y`,
  };
  const { option } = resolveTrade(trade, data, market);
  const context = {
    option: struckAtTheMoney(option, curve),
    market,
    curve,
    spec: { name, meanReversion: 0.03, annuity },
  };
  const swaptions = ownRates(option, curve).filter(({ expiry }) => expiries?.includes(expiry) ?? true);

  const cells = swaptions.flatMap(({ expiry, annuity, offset: lessForward }) =>
    offsetsBp.map((offsetBp) => {
      const offset = offsetBp / 1e4;
      const terms = { side: offset > 0 ? "payer" : "receiver", rate: offset - lessForward };
      const struck = resolveTrade({ ...trade, ...terms }, data, market).option;
      // The side is part of how swap-stock reads its strips; the calibration is the same for both.
      const model = MODELS[name].fit({ ...context, option: { ...context.option, side: struck.side } }).paths;
      const european = { ...struck, rights: struck.rights.filter(({ time }) => time === expiry) };
      return {
        expiry,
        tenor: years - expiry,
        annuity,
        offset,
        offsetBp,
        plan: makePlan(rightsClaim(european, curve, curve), model),
      };
    }),
  );
  const source = new PathSource(openWasm());
  const settings = { paths, seed: 1, sampler: "sobol", basis: polynomialBasis() };
  const plans = cells.map(({ plan }) => plan);
  const means = await priceRows(source, plans, await fitStrategies(source, plans, settings), settings);
  return cells.map(({ expiry, tenor, annuity, offset, offsetBp }, i) => {
    const { value, standardError } = summarise(means[i], 1 / annuity);
    const volBp = (price) => 1e4 * bachelierVol(price, 0, offset, expiry, offset > 0);
    const errorBp = volBp(value) - 1e4 * cube.normalVol(expiry, tenor, offset);
    return { expiry, offsetBp, errorBp, noiseBp: volBp(value + standardError) - volBp(value) };
  });
}
