import type { Option } from "../../contracts/linear/form.js";
import type { Curve } from "../../market/types.js";
import { ownRates, type OwnRate } from "../swaptions.js";

interface EnteredRate extends OwnRate {
  /**
   * Today's value of what one unit of rate has accrued in the first period before exercise. The annuity leaves it out.
   */
  readonly accrued: number;
}

/** Each right as an option on the rate of the swap that it enters. The annuity runs off inside a period too. */
export function enteredRates(option: Option, curve: Curve): EnteredRate[] {
  return ownRates(option, curve).map((whole, k) => {
    const { firstPeriod, strikeTime } = option.rights[k];
    const { start, end, accrual, balance } = option.periods[firstPeriod];
    const elapsed = (strikeTime - start) / (end - start);
    if (!(elapsed > 0 && elapsed < 1)) return { ...whole, accrued: 0 };
    const accrued = elapsed * balance * accrual * curve.discount(end);
    const annuity = whole.annuity - accrued;
    return { expiry: whole.expiry, annuity, offset: (whole.offset * whole.annuity) / annuity, accrued };
  });
}
