import { spreadDiscount } from "../../contracts/strips.js";

/** A loan whose rate changes with the market, as Kuijpers's fair rates need it. All is per unit of balance. */
export interface VariableLoan {
  /** Its start and then each payment. At the last, what is left is worth par. */
  readonly times: readonly number[];
  /** For the period that ends at `times[k + 1]`, at a contract rate: what is paid, and the balance that remains. */
  instalment(k: number, rate: number): { readonly payment: number; readonly left: number };
  /** What it costs to prepay in full right after the payment at `times[k]`; Infinity where that is not allowed. */
  callPrice(k: number): number;
  /** Added to the continuously compounded rates that discount it. */
  readonly spread: number;
}

/** What the spread alone discounts by, over the period that ends at `times[k + 1]`. */
export const spreadDiscountOver = ({ spread, times }: VariableLoan, k: number): number =>
  spreadDiscount(spread, times[k + 1] - times[k]);
