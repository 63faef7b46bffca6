/** A loan's average life: the mean time from today at which its principal comes back, with no discounting. */
import { hasOwnRunOff } from "../contracts/decrements.js";
import { netOf } from "../contracts/linear/form.js";
import { flowsOf, repaymentsOf } from "../contracts/linear/holdings.js";
import { tailSums } from "../contracts/strips.js";
import type { Trade } from "../contracts/trade.js";
import { addScaled, dot } from "../math/sums.js";
import { exactly, summarise } from "../methods/montecarlo/estimate.js";
import type { LoanLedger } from "../methods/montecarlo/ledger.js";
import { LoanSchedule } from "../prepayment/loan-dates.js";
import { certainShares } from "../prepayment/rules.js";
import { certainFlowsOn, lifeIn } from "./flows/debt.js";
import type { Job, Valued } from "./job.js";
import { isSimulated, type Row } from "./rows.js";
import type { Simulator } from "./simulator.js";

export const wantsLife = ({ type }: Trade, { averageLife = false }: Job): boolean =>
  type === "pass-through" || (averageLife && type === "mortgage");

/** The life is `years`, less Σ savedₖ · (the share prepaid at right k) where that depends on rates. */
function lifeOf({ request: { linear, market } }: Row): { years: number; saved?: number[] } | undefined {
  const { contract, option, matured } = linear;
  if (matured) return undefined;
  if (hasOwnRunOff(contract) && !option)
    return { years: lifeIn(contract, certainFlowsOn(contract, market.discountCurve)) };
  const flows = flowsOf(repaymentsOf(contract.periods));
  const principal = tailSums(flows.amounts);
  const moments = tailSums(flows.amounts.map((amount, j) => amount * flows.times[j]));
  if (!option) return { years: moments[0] };

  const { rights } = netOf(option);
  const saved = rights.map(({ firstFlow, strikeTime }) => moments[firstFlow] - strikeTime * principal[firstFlow]);
  const shares = certainShares(option, market.curve);
  return shares ? { years: moments[0] - dot(shares, saved) } : { years: moments[0], saved };
}

function adjustableLife(row: Row, { dates }: LoanLedger): Valued["life"] {
  const schedule = new LoanSchedule(row.request.linear.contract);

  const years = exactly(0);
  schedule.dates.forEach(({ period, right }, k) => {
    addScaled(years, dates[k].principal, schedule.paidAt(period));
    addScaled(years, dates[k].defaulted, schedule.paidAt(period));
    if (period > 0) addScaled(years, dates[k].moved, schedule.paidAt(period - 1));
    if (right) addScaled(years, dates[k].prepaid, schedule.repaidAt(right));
  });
  return summarise(years);
}

/**
 * Each trade's average life. It is undefined if the job does not ask for it, or if prepayment depends on rates and the
 * trade was not simulated.
 */
export async function averageLives(
  trades: readonly Trade[],
  rows: readonly Row[],
  job: Job,
  simulator: Simulator,
): Promise<Valued["life"][]> {
  const wanted = trades.map((trade) => wantsLife(trade, job));
  const isAdjustable = (row: Row): boolean => !!row.request.linear.contract.adjustment;
  const ledgers = await simulator.ledgers(rows.filter((row, i) => wanted[i] && isAdjustable(row) && isSimulated(row)));
  const lives = rows.map((row, i) => (wanted[i] && !isAdjustable(row) ? lifeOf(row) : undefined));
  const weights = new Map<Row, number[]>();
  rows.forEach((row, i) => {
    if (isSimulated(row) && lives[i]?.saved) weights.set(row, lives[i].saved);
  });
  const means = await simulator.prepaid(weights);
  return lives.map((life, i) => {
    if (ledgers.has(rows[i])) return adjustableLife(rows[i], ledgers.get(rows[i])!);
    if (!life?.saved) return life && { value: life.years, standardError: 0 };
    const saved = means.get(rows[i]);
    return saved && summarise(saved.map((years) => life.years - years));
  });
}
