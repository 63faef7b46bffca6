/** Refuses the terms of default, lock-in, make-whole, pull-through and strips where a trade cannot honour them. */
import { parsePrepayment } from "../prepayment-text.js";
import { mayDefault } from "../resolve/borrowers.js";
import { hasPrincipal, typeRow, type Trade } from "../trade.js";
import type { Complain } from "./terms.js";

export function checkBorrowers(trade: Trade, complain: Complain): void {
  const { type, strip, pullThrough, penaltyRule } = trade;
  const defaults = mayDefault(trade);
  const makesWhole = penaltyRule === "make-whole";
  const parsed = typeof trade.prepayment === "string" ? parsePrepayment(trade.prepayment) : undefined;
  const prepayment = typeof parsed === "object" ? parsed : undefined;
  if (type === "amortising-swap" && (prepayment?.moving?.lockin || trade.mortgageRateLagMonths))
    complain(
      trade.mortgageRateLagMonths ? "mortgageRateLagMonths" : "prepayment",
      "an amortising-swap takes no lock-in and no lag",
    );
  if (!defaults && !makesWhole && !trade.defaulted && (strip ?? pullThrough) === undefined) return;

  const given = {
    default: defaults,
    defaulted: trade.defaulted,
    strip,
    pullThrough: pullThrough !== undefined,
    penaltyRule: makesWhole,
  };
  const refuse = (fields: readonly (keyof typeof given)[], message: string): void =>
    fields.forEach((field) => given[field] && complain(field, message));
  if (!hasPrincipal(type) || typeRow(type).parts || type === "puttable-bond")
    return refuse(
      ["default", "defaulted", "strip", "pullThrough", "penaltyRule"],
      `a ${type} has no such term: it is for loans and bonds`,
    );
  if (defaults && trade.severity === undefined && type !== "pass-through")
    complain("severity", "defaults need the share of each that is lost, even of 0: give severity_pct");
  if (trade.exDividendDays)
    refuse(["default", "strip", "penaltyRule"], "a bond with ex_dividend_days takes no such term");
  if (strip === "servicing" && !trade.servicingFee)
    complain("strip", "a servicing strip needs its fee: give servicing_bp");
  if (strip && pullThrough !== undefined) complain("pullThrough", "an offer is of a whole loan, and not of a strip");
  if (pullThrough !== undefined && trade.price !== undefined)
    complain("price", "an offer is paid out at par: leave the price out");
}
