/** A loan's average life: the mean time from today at which its principal comes back, with no discounting. */
import { ignoresRates, netOf } from "../contracts/contract.js";
import { tailSums } from "../contracts/strips.js";
import { resolveDebt } from "../contracts/resolve/debt.js";
import type { Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/dates/timeline.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { constantRuleValue } from "../prepayment/rules.js";
import type { Job, Valued } from "./job.js";
import { isSimulated, type Row } from "./rows.js";
import type { Simulator } from "./simulator.js";

export const wantsLife = ({ type }: Trade, { averageLife = false }: Job): boolean =>
  type === "pass-through" || (averageLife && type === "mortgage");

/** The life is `years`, less Σ savedₖ · (the share prepaid at right k) where that depends on rates. */
function lifeOf(trade: Trade, job: Job): { years: number; saved?: number[] } | undefined {
  if (!wantsLife(trade, job)) return undefined;
  // With all its interest taken as a fee, a loan's flows are its principal.
  const { flows, option, matured } = resolveDebt({ ...trade, servicingFee: trade.rate }, timelineOf(job.market));
  if (matured) return undefined;
  const principal = tailSums(flows.amounts);
  const moments = tailSums(flows.amounts.map((amount, j) => amount * flows.times[j]));
  if (!option) return { years: moments[0] };

  const { policy, rights } = netOf(option);
  const saved = rights.map(({ firstFlow, strikeTime }) => moments[firstFlow] - strikeTime * principal[firstFlow]);
  if (policy.kind !== "behavioural" || !ignoresRates(policy.rule)) return { years: moments[0], saved };
  return { years: moments[0] - constantRuleValue(option, policy, saved) };
}

/** Undefined where it is not asked for, and where prepayment depends on rates but the trade's row has no paths. */
export async function averageLives(
  trades: readonly Trade[],
  rows: readonly Row[],
  job: Job,
  simulator: Simulator,
): Promise<Valued["life"][]> {
  const lives = trades.map((trade) => lifeOf(trade, job));
  const weights = new Map<Row, number[]>();
  rows.forEach((row, i) => isSimulated(row) && lives[i]?.saved && weights.set(row, lives[i].saved));
  const means = await simulator.prepaid(weights);
  return lives.map((life, i) => {
    if (!life?.saved) return life && { value: life.years, standardError: 0 };
    const saved = means.get(rows[i]);
    return saved && summarise(saved.map((years) => life.years - years));
  });
}
