import { Misses } from "../../book/diagnostics.js";
import { checkedFromFlags } from "../../book/flag-trade.js";
import { modelUses, unusedAmong } from "../../book/unused.js";
import type { Option } from "../../contracts/linear/form.js";
import { PAYMENTS_PER_YEAR } from "../../contracts/trade-terms.js";
import { resolveTrade, type Trade } from "../../contracts/trade.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import { isLattice, modelOf, type ModelName } from "../../engine/models.js";
import { cubePoints } from "../../engine/moved-markets.js";
import { expectPaths } from "../../engine/options.js";
import { InputError } from "../../errors.js";
import { formatTenor, tenorYears } from "../../market/dates/tenor.js";
import { historyUpTo, type History } from "../../market/history.js";
import { buildMarket } from "../../market/market.js";
import { tenor } from "../../market/options.js";
import type { Market } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import type { ShortRateProfile } from "../../methods/lattice/short-rate-profile.js";
import type { Calibration } from "../../models/definition.js";
import { fitToHistory, type HistoryFit } from "../../models/g2/estimate.js";
import { isMissed, worstMiss } from "../../models/misses.js";
import { struckAtTheMoney } from "../../models/swaptions.js";
import { checked, expectOption, givenFlags, type Checked } from "../../options/declare.js";
import { constantCalibration, type ConstantFit } from "./constant.js";
import { fitRow, type FitRow } from "./fit-row.js";
import type { LatticeComparison } from "./lattice.js";
import { CALIBRATE_OPTIONS, partsOfSwaption, SWAPTION_OPTIONS, type CalibrateOptions } from "./options.js";
import { tradeFits, type TradeFit } from "./trade-fits.js";
import { impliedReversion } from "./implied-reversion.js";

type Options = Checked<typeof CALIBRATE_OPTIONS>;

/** `--maturity` in years, for a lattice. It must be a tenor there, while other models also take a date. */
const yearsTo = (maturity: string | undefined): number =>
  tenorYears(
    checked(
      { maturity: tenor({ help: "", needed: "the swaptions' final date, such as 10Y" }) },
      { maturity: maturity! },
    ).maturity,
  );

export interface CalibrateResult extends Omit<Calibration, "fit"> {
  readonly model: ModelName;
  readonly fit: readonly FitRow[];
  /** Of a lattice: the `latticeVol` that gives it again, and the mean absolute relative error of its prices. */
  readonly latticeVol?: string;
  readonly meanPriceError?: number;
  /** Of a lattice: its volatility and its rates, year by year. */
  readonly shortRates?: readonly ShortRateProfile[];
  /** For a portfolio: every fit, and the trade whose fit stands at the top, which is the one that misses most. */
  readonly trades?: readonly TradeFit[];
  readonly id?: string;
  /** Of a Bermudan with a price: the mean reversion at which it is worth that. */
  readonly impliedMeanReversion?: number;
  readonly historyFit?: readonly HistoryFit[];
  readonly comparison?: readonly LatticeComparison[];
  readonly warnings: readonly string[];
}

/** `--start`, or else one period from today. */
const firstExpiry = ({ start, frequency = "annual" }: Options): string =>
  start ?? formatTenor(1 / (PAYMENTS_PER_YEAR[frequency] ?? 1));

const NEEDS_VOLS = "calibrate needs --vols: the swaption volatilities to fit";

/** The result is that of the best fit, with all of them under `comparison`. */
async function compare(options: Options, market: Market): Promise<CalibrateResult> {
  const { market: data, model } = options.given;
  expectOption("model", model, isLattice(model), "bdt or ho-lee beside --compare");
  if (options.sigma !== undefined || options.latticeVol !== undefined) {
    throw new InputError("--compare fits every form of volatility: leave out --lattice-vol and --sigma");
  }
  if (!market.cube) throw new InputError("--compare needs --vols: the swaption volatilities to fit");
  const { compareLattices, latticeCalibration } = await import("./lattice.js");
  const years = yearsTo(options.maturity);
  const comparison = await compareLattices(
    options,
    isLattice(model) ? [model] : ["bdt", "ho-lee"],
    data,
    market,
    years,
  );
  const [best] = comparison.toSorted((a, b) => a.meanPriceError - b.meanPriceError);
  const fitted = await latticeCalibration({ ...options, ...best }, data, market, years);
  return { ...fitted, comparison, warnings: market.warnings };
}

async function calibrateTrades(
  options: Options,
  portfolio: readonly Trade[],
  market: Market,
): Promise<CalibrateResult> {
  const { market: data } = options;
  const [clash] = givenFlags(SWAPTION_OPTIONS, options);
  if (clash) throw new InputError(`--portfolio gives each trade its own swaptions: leave ${clash} out`);
  if (isLattice(options.model))
    throw new InputError(
      `--model ${options.model} has one fit for a whole book: give its last --maturity in place of --portfolio`,
    );
  if (!market.cube && !market.capletVol) throw new InputError(NEEDS_VOLS);
  const spec = await modelSpecOf(options, 0);
  const unmet: string[] = [];
  const trades = await tradeFits(portfolio, options.ids, data, market, spec, unmet, options.signal);
  const misses = new Misses();
  for (const trade of trades) misses.note(trade);
  const { id, parameters, fit, repairs, impliedMeanReversion } = trades.reduce((worst, trade) =>
    (trade.calibrationMiss ?? 0) > (worst.calibrationMiss ?? 0) ? trade : worst,
  );
  const warnings = [
    ...market.warnings,
    ...unusedAmong(modelUses(options.given)).warnings,
    ...misses.warnings("Its fit is shown"),
    ...unmet,
  ];
  const implied = impliedMeanReversion !== undefined && { impliedMeanReversion };
  return { model: spec.name, id, parameters, fit, ...(repairs && { repairs }), ...implied, trades, warnings };
}

type Dates = Pick<Trade, "type" | "start" | "maturity">;

function datesOf(name: string): Dates {
  const [start, length] = partsOfSwaption(name);
  return { type: "swaption", start, maturity: formatTenor(tenorYears(start) + tenorYears(length)) };
}

function optionOf(dates: Dates, { market: data, frequency, amortisation, rate }: Options, market: Market): Option {
  const trade = {
    id: "calibrate",
    side: "receiver",
    notional: 1,
    rate: rate ?? 0.03,
    frequency,
    amortisation,
  } as const;
  const { option } = resolveTrade(checkedFromFlags({ ...trade, ...dates }, data), data, market);
  if (!option) throw new InputError("--maturity: every swaption up to it has expired");
  return rate === undefined ? struckAtTheMoney(option, market.discountCurve) : option;
}

/**
 * Estimates G2++'s five parameters from a history. If swaptions are chosen too, it then scales its volatility to fit
 * them.
 */
async function fromHistory(options: Options, history: History): Promise<CalibrateResult> {
  const { model, given } = options;
  expectOption("model", model, model === "g2++", "g2++ beside --history");
  if (options.constant || options.swaptions)
    throw new InputError("--history and --constant each estimate every parameter: give one of them");
  const warnings: string[] = [];
  const {
    constants,
    fit: historyFit,
    warnings: unsettled,
  } = fitToHistory(historyUpTo(history, options.market.date, warnings), given);
  warnings.push(...unsettled);
  if (!options.maturity && !options.portfolio) {
    if (options.market.vols) warnings.unshift("--vols is not used: give --maturity to fit one scale to it");
    return { model, parameters: constants, fit: [], historyFit, warnings };
  }
  const scaled = await calibrate({ ...given, ...constants, history: undefined });
  const parameters = { ...constants, ...scaled.parameters };
  return { ...scaled, parameters, historyFit, warnings: [...scaled.warnings, ...warnings] };
}

/** The fit at the mean reversion that gives the Bermudan on the co-terminals its price. */
async function fromPrice(options: Options, market: Market): Promise<CalibrateResult> {
  const { market: data, given, side, rate, maturity, frequency = "annual", amortisation, price } = options;
  if (side === undefined || rate === undefined || maturity === undefined)
    throw new InputError("--price needs the Bermudan's --side, --rate-pct and --maturity");
  if (given.meanReversion !== undefined || options.constant)
    throw new InputError("--price finds the mean reversion: leave --mean-reversion and --constant out");
  if (!market.cube) throw new InputError(NEEDS_VOLS);
  const start = firstExpiry(options);
  const terms = { side, rate, start, maturity, frequency, amortisation, price };
  const trade = checkedFromFlags({ id: "calibrate", type: "bermudan", notional: 1, ...terms }, data);
  const meanReversion = impliedReversion(
    resolveTrade(trade, data, market),
    price!,
    market,
    await modelSpecOf(options, 0),
  );
  return {
    ...(await calibrate({ ...given, price: undefined, side: undefined, meanReversion })),
    impliedMeanReversion: meanReversion,
  };
}

/** Fits a simulated model to the swaptions on some dates: all its `constant` parameters, or else as `revalue` would. */
async function fitSwaptions(
  options: Options,
  market: Market,
  dates: readonly Dates[],
  constant: boolean,
): Promise<CalibrateResult> {
  const { market: data, given } = options;
  // A constant fit reads the parameters that it must hold from `given` itself, so the spec is made without them.
  const spec = await modelSpecOf(constant ? { ...options, given: { market: data } } : options, 0);
  if (!market.cube) throw new InputError(NEEDS_VOLS);
  const chosen = dates.map((own) => optionOf(own, options, market));
  const {
    fit,
    warnings: unsettled = [],
    ...rest
  }: ConstantFit = constant
    ? constantCalibration(chosen, market, given)
    : modelOf(spec).fit({ option: chosen[0], market, curve: market.discountCurve, spec }).describe();

  const tolerance = rest.repairs && 1e-4;
  const missed = fit.filter((quote) => isMissed(quote, tolerance));
  const worst = worstMiss(missed, tolerance);
  const uses = modelUses(options.given).filter(([flag]) => !(constant && flag === "sigma"));
  const warnings = [...market.warnings, ...unusedAmong(uses).warnings, ...unsettled];
  if (worst && spec.sigma === undefined) {
    warnings.push(
      `${missed.length} of ${fit.length} quotes cannot be met: the closest fit misses by up to ${fixed(1e4 * worst.vol)} bp of volatility, and a price by up to ${fixed(1e4 * worst.value)} bp of notional`,
    );
  }
  return { model: spec.name, ...rest, fit: fit.map(fitRow), warnings };
}

/**
 * Fits a model to co-terminal swaptions, as `revalue` would for a Bermudan on them, or its constant parameters to any
 * swaptions. It gives back each quote.
 */
export async function calibrate(given: CalibrateOptions): Promise<CalibrateResult> {
  const options = checked(CALIBRATE_OPTIONS, given);
  if (options.side !== undefined && options.price === undefined)
    throw new InputError("--side is that of the Bermudan with a --price: give that too");
  if (options.price !== undefined && (options.history ?? options.compare))
    throw new InputError("--price finds Hull-White's mean reversion: leave --history and --compare out");
  if (options.history) return fromHistory(options, options.history);
  const { market: data, model, start } = options;
  const isShared = options.calibration === "market";
  if (
    isShared &&
    (options.maturity ?? start ?? options.rate ?? options.swaptions ?? (options.constant || undefined)) !== undefined
  )
    throw new InputError(
      "--calibration market chooses the swaptions: leave --maturity, --start, --rate, --swaptions and --constant out",
    );
  if (isShared) expectPaths(model, "--calibration market");
  // Under `--calibration market` the fit does not depend on the option, so any maturity will do.
  const maturity = isShared ? "2Y" : options.maturity;
  const market = buildMarket(data);
  if (options.portfolio) return calibrateTrades(options, options.portfolio, market);
  if (options.price !== undefined) return fromPrice(options, market);
  if (options.ids) throw new InputError("--id names a trade of --portfolio: give that too");
  const wholeMatrix = options.constant && maturity === undefined;
  const swaptions =
    options.swaptions ?? (wholeMatrix ? cubePoints(data).map(({ expiry, tenor }) => `${expiry}x${tenor}`) : undefined);
  const constant = options.constant || swaptions !== undefined;
  if (maturity === undefined && !swaptions)
    throw new InputError("--maturity is needed: the swaptions' final date, such as 10Y. Or give --portfolio");
  if (swaptions && (maturity ?? start) !== undefined)
    throw new InputError("--swaptions names each expiry and tenor: leave --maturity and --start out");
  if (options.compare && constant)
    throw new InputError("--compare is for lattices: leave --constant and --swaptions out");
  if (options.compare) return compare(options, market);
  if (isLattice(model) && !constant) {
    const { latticeCalibration } = await import("./lattice.js");
    const fitted = await latticeCalibration({ ...options, model }, data, market, yearsTo(maturity));
    return { ...fitted, warnings: market.warnings };
  }
  return fitSwaptions(
    options,
    market,
    swaptions?.map(datesOf) ?? [{ type: "bermudan", start: firstExpiry(options), maturity: maturity! }],
    constant,
  );
}
