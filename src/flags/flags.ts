/** The flags that several commands share. */
import type { Flags } from "./args.js";

export const OUTPUT_FLAGS: Flags = {
  json: { kind: "switch", describe: "Print one JSON document, and nothing else" },
  out: { describe: "Write the result to a .json or .csv file" },
  report: { describe: "Write a self-contained .html report, with charts and a record of the run" },
};

export const FILE_FLAGS: Flags = {
  "date-order": { describe: "dmy or mdy: how to read 01/02/2024" },
  "decimal-mark": { describe: "point or comma: how to read 1,234" },
  "rate-unit": { describe: "pct, bp or decimal, for rates whose header gives no unit" },
  "vol-unit": { describe: "normal-bp, normal-pct, normal-decimal, black-pct or black-decimal, likewise" },
  encoding: { describe: "The code page of text that is not Unicode, such as windows-1251" },
  sheet: { describe: "Which sheet of a workbook to read" },
  "trust-units": { kind: "switch", describe: "Take numbers that look a hundred times off as they are" },
};

export const MARKET_FLAGS: Flags = {
  curve: { kind: "file", describe: "Curve file: instrument, tenor, rate_pct" },
  "discount-curve": { kind: "file", describe: "A curve that discounts, while --curve projects" },
  date: { describe: "Today, as YYYY-MM-DD" },
  conventions: { describe: "plain (default), plain-act360, usd-sofr, eur-estr, eur-euribor or gbp-sonia" },
  fit: { describe: "bootstrap (default), spline or nelson-siegel" },
  interpolation: { describe: "log-linear (default) or linear-zero" },
  vols: { kind: "file", describe: "Swaption volatilities: expiry, tenor, offset_bp, normal_vol_bp or black_vol_pct" },
  "cap-vols": { kind: "file", describe: "Flat cap volatilities, for caps and floors" },
};

export const MODEL_FLAGS: Flags = {
  model: { describe: "hull-white (default), cheyette, swap-stock, cir++, bdt or ho-lee" },
  "mean-reversion": { describe: "A year; 0.03 by default" },
  sigma: { describe: "A constant normal volatility, such as 0.01, in place of calibrating to --vols" },
  "cir-mean": { describe: "For cir++, whose --sigma multiplies √x: the mean that x reverts to" },
  "cir-start": { describe: "For cir++: x today; 0.04 by default" },
  "step-factor": { describe: "Multiplies the time steps of cheyette, swap-stock and cir++; 1 by default" },
  "lattice-vol": { describe: "constant:S, exp:θ0:θ1:κ or sqrt:β0:β1:β2:θ:α; the form alone calibrates it" },
  factors: { describe: "1 or 2, for bdt and ho-lee" },
  "steps-per-year": { describe: "Of a lattice, or of the paths that simulate writes; 12 by default" },
};

export const ENGINE_FLAGS: Flags = {
  method: { describe: "mc, pde, lattice, lp or analytic; by default a closed form if there is one, else mc" },
  backend: { describe: "auto (default), webgpu, wasm, tfjs, gpujs or reference" },
  paths: { describe: "16384 by default, and more under a smile; powers of two work best" },
  seed: { describe: "1 by default" },
  threads: { describe: "All the cores by default, and 1 under webgpu; changes no digit" },
  sampler: { describe: "sobol (default), pseudo or antithetic" },
  degree: { describe: "Of the regression's polynomials; 7 by default" },
  "control-variates": {
    kind: "switch",
    describe: "On by default; --no-control-variates prices without the fitted hedge",
  },
};
