/** Figures as a person reads them, in the terminal and in reports. */

/** A number with commas between thousands. `Intl` would cost more to start than a small valuation takes. */
export function fixed(value: number | undefined, decimals = 2): string {
  if (value === undefined) return "";
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const sign = value < 0 && /[1-9]/.test(whole + (fraction ?? "")) ? "-" : "";
  return `${sign}${whole.replace(/\B(?=(\d{3})+$)/g, ",")}${fraction ? `.${fraction}` : ""}`;
}

export const percent = (rate: number | undefined, decimals = 4): string =>
  rate === undefined ? "" : `${fixed(100 * rate, decimals)}%`;

/** A value ± its error, or the value alone if the error is 0. */
export const plusMinus = (value: number, error: number, decimals = 2): string =>
  error > 0 ? `${fixed(value, decimals)} ± ${fixed(error, decimals)}` : fixed(value, decimals);

/** The first of some names, and a count of the others. */
export const firstAndMore = (names: readonly string[]): string =>
  `${names[0]}${names.length > 1 ? ` and ${names.length - 1} more` : ""}`;
