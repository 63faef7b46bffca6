/** One quote of a calibration, beside the normal volatility that the model gives it. */
export interface FitRow {
  readonly expiry: string;
  readonly tenor: string;
  readonly offsetBp: number;
  readonly marketVolBp: number;
  readonly modelVolBp: number;
}
