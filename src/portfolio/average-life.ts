/** A loan's average life: the mean time from today at which its principal comes back, with no discounting. */
import { tailSums } from "../contracts/discounting.js";
import { resolveDebt } from "../contracts/resolve-debt.js";
import type { Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/timeline.js";
import { summarise, type Estimate } from "../montecarlo/estimate.js";
import { constantRuleValue } from "../prepayment/rules.js";
import type { Job, Valued } from "./job.js";

/** Gives the mean of Σ weightₖ · (the share prepaid at right k) over paths. */
export type MeanPrepaid = (weights: readonly number[]) => Promise<Estimate>;

/** Undefined where it is not asked for, and where prepayment depends on rates but there are no paths. */
export async function averageLife(
  trade: Trade,
  job: Job,
  meanPrepaid: MeanPrepaid | undefined,
): Promise<Valued["life"]> {
  if (trade.type !== "pass-through" && !(job.averageLife && trade.type === "mortgage")) return undefined;
  // With all its interest taken as a fee, a loan's flows are its principal.
  const { flows, option, matured } = resolveDebt({ ...trade, servicingFee: trade.rate }, timelineOf(job.market));
  if (matured) return undefined;
  const principal = tailSums(flows.amounts);
  const moments = tailSums(flows.amounts.map((amount, j) => amount * flows.times[j]));
  if (!option) return { value: moments[0], standardError: 0 };

  const { policy, rights } = option;
  const saved = rights.map(({ firstFlow, strikeTime }) => moments[firstFlow] - strikeTime * principal[firstFlow]);
  if (policy.kind === "behavioural" && policy.rule.kind === "constant" && !policy.rule.burnout)
    return { value: moments[0] - constantRuleValue(option, policy, saved), standardError: 0 };
  return meanPrepaid && summarise((await meanPrepaid(saved)).map((years) => moments[0] - years));
}
