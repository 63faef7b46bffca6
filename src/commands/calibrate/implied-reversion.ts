/**
 * The mean reversion that gives a Bermudan its price. The model is fitted to the co-terminal swaptions again at each
 * trial, so only the value of choosing among them moves.
 */
import type { LinearForm } from "../../contracts/linear/form.js";
import type { ModelSpec } from "../../engine/job.js";
import { contextOf } from "../../engine/methods.js";
import { modelOf } from "../../engine/models.js";
import { InputError } from "../../errors.js";
import type { Market } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { findRoot } from "../../math/roots.js";
import { toDecimals } from "../../math/rounding.js";
import { solvePde } from "../../methods/pde/solve.js";

const SEARCHED = [-0.1, 0.5] as const;

/** `price` is a share of the notional. */
export function impliedReversion(linear: LinearForm, price: number, market: Market, spec: ModelSpec): number {
  if (spec.name !== "hull-white") throw new InputError("a price gives a mean reversion under --model hull-white alone");
  if (!linear.option || linear.option.rights.length < 2)
    throw new InputError("a price gives a mean reversion only for a Bermudan on fixed coupons, with two dates or more");
  function valueAt(meanReversion: number): number {
    const context = contextOf({ linear, market, spec: { ...spec, meanReversion } })!;
    return solvePde(modelOf(spec).fit(context).pde!, context);
  }
  const found = findRoot((meanReversion) => valueAt(meanReversion) - price, ...SEARCHED, 1e-8);
  if (found !== undefined) return toDecimals(found, 6);
  const [low, high] = SEARCHED.map((end) => `${fixed(100 * valueAt(end), 4)}%`);
  throw new InputError(
    `no mean reversion gives its price of ${fixed(100 * price, 4)}%: from ${SEARCHED.join(" to ")} it is worth ${low} to ${high} of its notional`,
  );
}
