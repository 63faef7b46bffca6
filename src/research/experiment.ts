import { expectTrades } from "../contracts/checks/trades.js";
import { resolveTrade, type Trade } from "../contracts/trade.js";
import { claimOf, contextOf, specFor } from "../engine/methods.js";
import { modelSpecOf } from "../engine/model-spec.js";
import { modelOf } from "../engine/models.js";
import { onDevice } from "../engine/on-device.js";
import { PRICING_OPTIONS, settingsOf } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { pricingOf } from "../engine/simulator.js";
import { InputError } from "../errors.js";
import { buildMarket } from "../market/market.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { makePlan } from "../methods/montecarlo/plan.js";
import { priceRows } from "../methods/montecarlo/price.js";
import { HullWhite } from "../models/hull-white/model.js";
import { checked, count, expectOption, libraryOnly, type Given } from "../options/declare.js";
import { withFunctions, withStep, type BasisPlugIn, type StepPlugIn } from "./plug-ins.js";
import { newKey, type PayoffPlugIn } from "../contracts/plug-in.js";
import { withPayoff } from "../methods/montecarlo/plug-in-claim.js";

export const EXPERIMENT_OPTIONS = {
  ...PRICING_OPTIONS,
  /** Gives the dates, and what using the right on each would pay. */
  trade: libraryOnly<Trade, "needed">(),
  payoff: libraryOnly<PayoffPlugIn>(),
  basis: libraryOnly<BasisPlugIn>(),
  /** Replaces Hull-White's exact step, and is taken `stepsPerYear` times a year. */
  step: libraryOnly<StepPlugIn>(),
  stepsPerYear: count({ help: "Of a step of your own", from: 1, to: 365, default: 12 }),
};

export type ExperimentOptions = Omit<Given<typeof EXPERIMENT_OPTIONS>, "method" | "threads">;

/** What a trade's rights are worth to their owner, by Monte Carlo with parts of your own. */
export async function experiment(
  given: ExperimentOptions,
  platform: Platform,
): Promise<{ value: number; standardError: number; warnings: readonly string[] }> {
  const options = checked(EXPERIMENT_OPTIONS, given);
  const { market: data, trade, payoff = trade?.payoff, step, stepsPerYear } = options;
  const market = buildMarket(data);
  expectTrades([trade], data);
  const size = options.basis?.size;
  expectOption("basis size", size, Number.isInteger(size) && size! >= 1 && size! <= 16, "a whole number from 1 to 16");
  const settings = settingsOf(options);
  const linear = resolveTrade(trade, data, market);
  const context = linear.option && contextOf({ linear, market, spec: specFor(trade, await modelSpecOf(options, 0)) });
  const model = context && context.option.policy.kind !== "partial" && modelOf(context.spec).fit(context).paths;
  if (!model)
    throw new InputError(
      "an experiment needs a trade with rights on fixed coupons, and a model, that Monte Carlo can value",
    );
  if (step && !(model instanceof HullWhite))
    throw new InputError("a step of your own replaces that of the hull-white model");

  const claim = claimOf(context);
  const plans = [
    makePlan(
      payoff ? withPayoff(claim, { key: newKey(), payoff }, context.option, market) : claim,
      step ? withStep(model as HullWhite, step, stepsPerYear) : model,
    ),
  ];
  const usual = pricingOf(settings);
  const pricing = options.basis ? { ...usual, basis: withFunctions(usual.basis, options.basis) } : usual;
  // It counts 0 steps, so `auto` takes `wasm`: a plug-in is compiled anew for each call, which elsewhere is too slow.
  const {
    result: [estimate],
    warnings,
  } = await onDevice(options, 0, platform, async (source) =>
    priceRows(source, plans, await fitStrategies(source, plans, pricing), pricing),
  );
  if (!estimate.every(Number.isFinite))
    throw new InputError("the experiment's value is not finite: check the plug-ins");
  return { ...summarise(estimate, Math.abs(trade.notional)), warnings: [...market.warnings, ...warnings] };
}
