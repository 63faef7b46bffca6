/** To this many significant digits. The default drops only the noise of a change of unit, as in 100 × 0.07. */
export const rounded = (value: number, digits = 12): number => Number(value.toPrecision(digits));

/** To this many decimal places, and never −0. */
export const toDecimals = (value: number, places: number): number => Number(value.toFixed(places)) + 0;
