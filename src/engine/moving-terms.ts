/**
 * A contract's linear terms today, and along each direction of the tape that changes them. They depend on the curve
 * where they stand for a floating leg.
 */
import type { Contract } from "../contracts/contract.js";
import { envelopeOf } from "../contracts/envelope.js";
import type { Flows, Option } from "../contracts/linear/form.js";
import { linearForm } from "../contracts/linear/linearise.js";
import { spreadCurve } from "../contracts/strips.js";
import type { MarketTape } from "../market/market-tape.js";
import type { Curve, Market } from "../market/types.js";
import type { Moving } from "../models/taped-strips.js";
import type { Job } from "./job.js";
import { contextOf } from "./methods.js";

export interface LinearTerms {
  readonly flows: Flows;
  /** The options whose weighted values add up to the contract's. The first is as its owner sees it. */
  readonly parts: readonly (readonly [Option, weight: number])[];
}

export function movingTerms(contract: Contract, job: Job, tape: MarketTape, simulated: boolean): Moving<LinearTerms> {
  function termsIn(market: Market): LinearTerms {
    const linear = linearForm(contract, market);
    const option = contextOf({ linear, market, spec: job.model })?.option;
    const curve = spreadCurve(market.discountCurve, contract.spread);
    return { flows: linear.flows, parts: option ? envelopeOf(option, curve, simulated) : [] };
  }

  let [first, last] = [Infinity, -Infinity];
  const noting = (curve: Curve): Curve => ({
    discount(years) {
      if (years < first) first = years;
      if (years > last) last = years;
      return curve.discount(years);
    },
  });
  const { market } = tape;
  const curve = noting(market.curve);
  const now = termsIn({
    ...market,
    curve,
    discountCurve: market.discountCurve === market.curve ? curve : noting(market.discountCurve),
  });
  const reaching = first <= last ? tape.reaching(first, last) : [];
  return { now, moved: reaching.map((direction) => [direction, termsIn(tape.curvesAlong(direction))]) };
}
