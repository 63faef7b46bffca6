/** What a rule prepays in one loan record. Made-up records follow it, and back-tests predict by it. */
import type { Rule } from "../contracts/contract.js";
import { parsePrepayment, type MovingHouse } from "../contracts/prepayment-text.js";
import { InputError } from "../errors.js";
import { expected } from "../options/declare.js";
import { cprAt } from "./rules.js";
import { smmOf } from "./tally.js";
import { lockInFactor, seasoningFactor } from "../contracts/decrements.js";

/** Borrowers who refinance by a rule, and who may move house. */
export interface Borrowers {
  readonly rule: Rule;
  readonly moving?: MovingHouse;
}

/** What the share prepaid in a record depends on. */
export interface Circumstances {
  /** As a decimal. */
  incentive: number;
  ageMonths: number;
  /** The sum of `burntInMonth` over the loan's earlier records. */
  burnt: number;
  /** From 0 for January. */
  month: number;
}

/** What one month adds to a loan's burnout: its positive incentive, in percent, times 1/12 of a year. */
export const burntInMonth = (incentive: number): number => (100 * Math.max(incentive, 0)) / 12;

export function monthlyShare(
  { rule, moving }: Borrowers,
  { incentive, ageMonths, burnt, month }: Circumstances,
): number {
  const seasoning = seasoningFactor(ageMonths, 12 * (rule.seasoningYears ?? 0));
  const refinancing = cprAt(rule, incentive) * seasoning * Math.exp(-(rule.burnout ?? 0) * burnt);
  const moved = moving
    ? moving.turnover * (moving.season?.[month] ?? 1) * lockInFactor(100 * moving.lockin, incentive)
    : 0;
  return smmOf(refinancing + moved - refinancing * moved);
}

/** The borrowers that a `prepayment` text describes. `flag` names the option in a refusal. */
export function borrowersOf(text: string, flag: string): Borrowers {
  const parsed = parsePrepayment(text);
  if (typeof parsed === "object" && parsed.kind === "behavioural") return parsed;
  if (typeof parsed === "object" && parsed.kind === "none" && parsed.moving)
    return { rule: { kind: "constant", cpr: 0 }, moving: parsed.moving };
  const forms =
    "cpr:RATE, psa:SPEED, step:MAX:THRESHOLD or logistic:A1:A2:A3:A4, with any of +seasoning, +burnout, +turnover, +lockin and +season";
  const isUnknown = typeof parsed === "object" || parsed.startsWith("none, ");
  throw new InputError(`${flag}: ${expected(isUnknown ? forms : parsed, text)}`);
}
