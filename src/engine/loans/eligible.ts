/** Which jobs value loans on shared paths, and which trades they value there. */
import { PATH_QUANTUM } from "../../../kernels/device.js";
import { isChoice, reactsToRates } from "../../contracts/contract.js";
import { hasParts, hasPrincipal, isRuled, prepaymentOf, standsAlone, type Trade } from "../../contracts/trade.js";
import type { Job } from "../job.js";

/**
 * Whether a trade is a loan that a rule, and not a choice, takes along each path. To be valued with other loans, its
 * contract must also pass `fitsRow`.
 */
export function followsPaths(trade: Trade): boolean {
  if (!hasPrincipal(trade.type) || hasParts(trade) || standsAlone(trade)) return false;
  const prepayment = prepaymentOf(trade);
  if (isChoice(prepayment)) return false;
  return reactsToRates(prepayment) || isRuled(trade);
}

/** Shared paths lack the rates that a make-whole penalty, or a mortgage rate of one tenor, would read. */
export const takesSharedPaths = (trade: Trade): boolean =>
  followsPaths(trade) && trade.penaltyRule !== "make-whole" && trade.mortgageRateTenor === undefined;

/** Whether a job values loans on shared paths: under `--calibration market`, by Monte Carlo, with no tolerance. */
export const sharesPaths = ({ model, settings, tolerance }: Job): boolean =>
  !!model.calibrationTenor && (settings.method ?? "mc") === "mc" && tolerance === undefined;

/** Rounds up the paths of one net, which is one of the 16 independent sets of shared paths, to a power of two. */
export const netPaths = (paths: number): number => Math.max(PATH_QUANTUM, 2 ** Math.ceil(Math.log2(paths)));
