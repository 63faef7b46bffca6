/** The keys of a market and of its quotes. The types see to it that none is left out. */
import { optionKeys, plainKeys, type Shape } from "../options/unknown-keys.js";
import { MARKET_OPTIONS } from "./options.js";
import type { CapVolQuote, CurveQuote, Fixing, VolQuote } from "./types.js";

const CURVE_QUOTE: Shape = {
  what: "a curve's quote",
  keys: {
    ...plainKeys(
      "instrument",
      "tenor",
      "rate",
      "start",
      "compounding",
      "dayCount",
      "convexity",
      "currentFixing",
      "source",
    ),
    discount: "discount_factor",
    perYear: "frequency",
  } satisfies Record<keyof CurveQuote, string>,
};

const VOLATILITY = plainKeys("normalVol", "blackVol", "shift", "source");

export const MARKET_SHAPE: Shape = {
  what: "the market",
  keys: optionKeys(MARKET_OPTIONS),
  inner: {
    curve: CURVE_QUOTE,
    discountCurve: CURVE_QUOTE,
    vols: {
      what: "a swaption's volatility",
      keys: { ...plainKeys("expiry", "tenor", "offset"), ...VOLATILITY } satisfies Record<keyof VolQuote, string>,
    },
    capVols: {
      what: "a cap's volatility",
      keys: { ...plainKeys("maturity", "strike"), ...VOLATILITY } satisfies Record<keyof CapVolQuote, string>,
    },
    fixings: { what: "a fixing", keys: plainKeys("date", "rate") satisfies Record<keyof Fixing, string> },
  },
  elsewhere: Object.fromEntries(["model", "sigma", "meanReversion"].map((key) => [key, `${key}, beside the market`])),
};
