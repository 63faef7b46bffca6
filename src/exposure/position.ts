/** A trade as exposure needs it: what it holds, its rights, and what each of those turns into. */
import type { Contract } from "../contracts/contract.js";
import type { Option } from "../contracts/linear/form.js";
import { combined, type Holdings } from "../contracts/linear/holdings.js";
import { linearForm, optionOnEachPeriod } from "../contracts/linear/linearise.js";
import { heldIn, underlyingOf, type Underlying } from "../contracts/linear/underlying.js";
import { spreadCurve } from "../contracts/strips.js";
import type { ModelSpec } from "../engine/job.js";
import { contextOf } from "../engine/methods.js";
import { InputError } from "../errors.js";
import type { Curve, Market } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { standInFor } from "../models/stand-in.js";
import { expectShortNotice, loanDates } from "../prepayment/loan-dates.js";
import { certainShares } from "../prepayment/rules.js";
import { recoveredAt } from "../contracts/linear/certain.js";
import { alongForwardRates } from "../contracts/formula/forwards.js";
import { groupsOf } from "../math/groups.js";
import { NoteSchedule } from "../methods/montecarlo/note-claim.js";

/** One option of a trade, or all of a trade that has at most one. */
export interface PositionPart {
  readonly weight: number;
  readonly spread: number;
  /** The curve that discounts it. */
  readonly curve: Curve;
  readonly held: Holdings;
  readonly option?: Option;
  /** Left out for a cap or a floor. */
  readonly underlying?: Underlying;
  readonly cashSettled?: boolean;
  /** The rights on the rest of the swap or bond that it is, or may become, at each reset. */
  readonly resets?: Option;
  /** An adjustable loan, which holds nothing but what its rule says. */
  readonly loan?: Contract;
  /** A note with a coupon formula, whose rule also counts all of its cash. */
  readonly note?: NoteSchedule;
}

export interface Position {
  readonly notional: number;
  readonly parts: readonly PositionPart[];
}

function partOf(given: Contract, market: Market, spec: ModelSpec): PositionPart {
  if (given.plugIn) throw new InputError("a trade with a payoff of your own has a value and Greeks, but no exposure");
  const linear = linearForm(given, market);
  const { contract } = linear;
  const { weight, spread, rights } = contract;
  const curve = spreadCurve(market.discountCurve, spread);
  const holdingNothing = { weight, spread, curve, held: { payments: [], coupons: [] } };
  if (contract.note && !linear.matured) {
    const fixed = { ...alongForwardRates(contract, market), rights: undefined };
    const resets = optionOnEachPeriod(linearForm(fixed, market), market);
    return { ...holdingNothing, resets, note: new NoteSchedule(contract, market) };
  }
  if (contract.adjustment && !linear.matured) {
    expectShortNotice(contract);
    return { ...holdingNothing, resets: standInFor(contract, market), loan: contract };
  }
  const cashSettled = rights?.cashSettled;
  const resets = cashSettled ? undefined : optionOnEachPeriod(linear, market);
  const plain = { ...holdingNothing, held: heldIn(linear, market), resets };
  const option = contextOf({ linear, market, spec })?.option;
  if (!option || option.policy.kind === "strip") return { ...plain, option };
  if (option.policy.kind === "partial" && spec.name !== "hull-white")
    throw new InputError(`--model ${spec.name} cannot simulate partial prepayment: use --model hull-white`);

  const underlying = underlyingOf(contract, option, market);
  const shares = certainShares(option, market.curve);
  if (!shares) return { ...plain, option, underlying, cashSettled };
  const prepaid = shares.map((share, k) => [underlying.entered(k), option.position * option.side * share] as const);
  return { ...plain, held: combined([[plain.held, 1], ...prepaid]) };
}

export const positionOf = (
  contracts: readonly Contract[],
  notional: number,
  market: Market,
  spec: ModelSpec,
): Position => ({
  notional,
  parts: contracts.map((contract) => partOf(contract, market, spec)),
});

const holdingsIn = ({ held, underlying }: PositionPart): Holdings[] => (underlying ? [held, underlying.whole] : [held]);

/** The times at which something is fixed or decided on a path. */
export const eventTimes = ({ parts }: Position): number[] =>
  parts.flatMap((part) => [
    ...(part.loan ? loanDates(part.loan).map(({ time }) => time) : []),
    ...(part.note?.times ?? []),
    ...holdingsIn(part).flatMap(({ coupons }) => coupons.map(({ time }) => time)),
    ...(part.option?.rights.flatMap(({ time, strikeTime }) =>
      part.underlying?.whole.coupons.length ? [time, strikeTime] : time,
    ) ?? []),
  ]);

/** How many of `times` need a table of a yearly allowance's values. */
export const allowanceTables = ({ parts }: Position, times: readonly number[]): number =>
  sumOf(
    parts.map(({ option }) =>
      option?.policy.kind === "partial" ? times.filter((time) => time < option.rights.at(-1)!.time).length : 0,
    ),
  );

/** The time of its last payment, or 0. */
export const lastPayment = ({ parts }: Position): number =>
  parts
    .flatMap((part) => [
      ...holdingsIn(part).flatMap(({ payments }) => payments.map(({ time }) => time)),
      ...(part.option?.flows.times ?? (part.loan ?? part.note?.contract)?.periods.payTimes ?? []),
      ...(part.loan?.defaults?.rates.flatMap((rate, j) => (rate > 0 ? recoveredAt(part.loan!, j) : [])) ?? []),
    ])
    .reduce((last, time) => Math.max(last, time), 0);

/** The same exposure in fewer positions: all parts without an option or a rule are summed, one for each spread. */
export function merged(positions: readonly Position[]): Position[] {
  const isPlain = ({ option, loan, note }: PositionPart): boolean => !(option ?? loan ?? note);
  const plain = positions.flatMap(({ notional, parts }) => parts.filter(isPlain).map((part) => ({ part, notional })));
  const sums = [...groupsOf(plain, ({ part }) => part.spread).values()].map((alike): PositionPart => {
    const { spread, curve } = alike[0].part;
    return {
      weight: 1,
      spread,
      curve,
      held: combined(alike.map(({ part, notional }) => [part.held, notional * part.weight])),
    };
  });
  const others = positions.map(({ notional, parts }) => ({ notional, parts: parts.filter((part) => !isPlain(part)) }));
  return [{ notional: 1, parts: sums }, ...others.filter(({ parts }) => parts.length > 0)];
}
