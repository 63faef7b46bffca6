/** The exercise boundary and probabilities of optimally exercised trades. */
import { resolveTrade, type Trade } from "../contracts/trade.js";
import type { Job } from "../engine/job.js";
import { claimOf, contextOf, specFor } from "../engine/methods.js";
import { modelOf } from "../engine/models.js";
import { onDevice } from "../engine/on-device.js";
import type { Platform } from "../engine/platform.js";
import { pricingOf } from "../engine/simulator.js";
import { buildMarket } from "../market/market.js";
import { addScaled } from "../math/sums.js";
import { exactly, summarise } from "../methods/montecarlo/estimate.js";
import { exerciseDates } from "../methods/montecarlo/exercise.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { makePlan } from "../methods/montecarlo/plan.js";
import { rateOffset, stateRateOf } from "../models/model.js";

export interface ExerciseProfile {
  readonly id: string;
  /** What the boundary is a level of: the short rate, or under `swap-stock` the swap rate. */
  readonly rate: string;
  /** The side of the boundary on which the right is used. */
  readonly exercised: "below" | "above";
  readonly dates: readonly {
    readonly time: number;
    /** Where the fitted rule turns. Left out where that is beyond the reach of the paths. */
    readonly boundary?: number;
    /** The rate that today's curve implies for the date. */
    readonly forward: number;
    /** Of exercise on this date, and by this date, under the measure that prices. */
    readonly probability: number;
    readonly standardError: number;
    readonly cumulative: number;
    readonly cumulativeError: number;
  }[];
}

/**
 * Each trade's profile, under the exercise rule that Monte Carlo fits. A trade with no optimal right, or a model with
 * no paths, gets none.
 */
export async function exerciseProfiles(
  trades: readonly Trade[],
  { market: data, model: spec, settings }: Pick<Job, "market" | "model" | "settings">,
  platform: Platform,
): Promise<ExerciseProfile[]> {
  const market = buildMarket(data);
  const cases = trades.flatMap((trade) => {
    const linear = resolveTrade(trade, data, market);
    const context =
      linear.option && !trade.payoff ? contextOf({ linear, market, spec: specFor(trade, spec) }) : undefined;
    const model = context?.option.policy.kind === "optimal" && modelOf(spec).fit(context).paths;
    if (!model) return [];
    const claim = claimOf(context);
    const offset = (time: number, state: number): number => rateOffset(model, time, claim.horizon, [state]);
    return [
      {
        id: trade.id,
        option: context.option,
        plan: makePlan(claim, model),
        offset,
        rate: stateRateOf(model, market.discountCurve),
      },
    ];
  });
  if (cases.length === 0) return [];

  const pricing = pricingOf(settings);
  const { result } = await onDevice(settings, 0, platform, async (source) => {
    const profiles: ExerciseProfile[] = [];
    for (const { id, option, plan, offset, rate } of cases) {
      const [strategy] = await fitStrategies(source, [plan], pricing);
      const found = (await exerciseDates(source, plan, strategy, option.side, pricing)).slice(-option.rights.length);
      const soFar = exactly(0);
      const dates = found.map(({ probability, turn }, k) => {
        const { time } = option.rights[k];
        const on = summarise(probability);
        const by = summarise(addScaled(soFar, probability, 1));
        return {
          time,
          ...(turn !== undefined && { boundary: rate.level(time) + offset(time, turn) }),
          forward: rate.level(time),
          probability: on.value,
          standardError: on.standardError,
          cumulative: by.value,
          cumulativeError: by.standardError,
        };
      });
      profiles.push({ id, rate: rate.name, exercised: option.side === 1 ? "below" : "above", dates });
    }
    return profiles;
  });
  return result;
}
