/** Small books whose rows share dispatches, and a count of what they ask of a GPU. */
import { countingPlatform } from "../../bench/counting-gpu.js";
import { cashflows } from "../../src/commands/cashflows/cashflows.js";
import { exposure } from "../../src/commands/exposure/exposure.js";
import { hedge } from "../../src/commands/hedge/hedge.js";

export async function roundTrips(command: string, options: any): Promise<number> {
  const { counts, platform } = countingPlatform();
  await { cashflows, exposure, hedge }[command]!({ ...options, backend: "webgpu" }, platform);
  return counts.roundTrips;
}

const LOAN = { type: "mortgage", notional: 1, rate: 0.03, maturity: "4Y", frequency: "annual" };

export const MIXED_LOANS: any[] = [
  { ...LOAN, id: "rule", prepayment: "logistic:3:17:-2.5:2" },
  { ...LOAN, id: "optimal", prepayment: "optimal" },
  { ...LOAN, id: "arm", fixedPeriod: "2Y", floatSpread: 0.01, periodicCap: 0.01, prepayment: "logistic:3:17:-2.5:2" },
  { ...LOAN, id: "european", type: "swaption", side: "payer", start: "1Y" },
];

/** Three sets that are alike but for their rates and their collateral. */
export const MIXED_SETS = {
  step: "6M",
  hazard: 0.02,
  nettingSets: [{ name: "b", threshold: 0.01 }],
  portfolio: ["a", "b", "c"].flatMap((nettingSet, i) =>
    [
      ...MIXED_LOANS,
      { ...LOAN, id: "allowance", prepayment: "partial:10" },
      { ...LOAN, id: "swap", type: "swap", side: "payer", notional: 4 },
    ].map((trade) => ({ ...trade, id: `${nettingSet} ${trade.id}`, nettingSet, rate: 0.025 + i / 200 })),
  ),
};
