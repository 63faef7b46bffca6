/** What a caller of the library should be told of the data that it gave: its readers' warnings, and unknown keys. */
import { TRADE_SHAPE } from "../contracts/checks/keys.js";
import { InputError } from "../errors.js";
import { SET_OPTIONS } from "../exposure/terms.js";
import { MARKET_SHAPE } from "../market/keys.js";
import { carriedBy } from "../options/carried-warnings.js";
import type { Declarations } from "../options/declare.js";
import { optionKeys, plainKeys, UnknownKeys, type Shape } from "../options/unknown-keys.js";

/** The keys that each kind of data may have, by the option that takes it. */
const SHAPES: Readonly<Record<string, Shape>> = {
  market: MARKET_SHAPE,
  portfolio: TRADE_SHAPE,
  trade: TRADE_SHAPE,
  using: TRADE_SHAPE,
  scenarios: {
    what: "a scenario",
    keys: plainKeys("name", "shift", "ramp", "multipliers"),
    inner: {
      shift: { what: "a scenario's shift", keys: plainKeys("years", "rates", "vols", "cube", "phase") },
      multipliers: { what: "a scenario's multipliers", keys: plainKeys("refinancing", "turnover", "defaults") },
    },
  },
  nettingSets: {
    what: "a netting set",
    keys: { ...optionKeys(SET_OPTIONS), name: "netting_set", spreads: "" },
    inner: { spreads: { what: "a netting set's spread", keys: plainKeys("tenor", "spread") } },
  },
  // The other keys are those of a fit's own bins, which may be given to another fit.
  bins: {
    what: "a bin",
    keys: plainKeys("incentive", "cpr", "weight", "from", "to", "records", "smm", "standardError"),
  },
};

const IN_THE_MARKET = Object.fromEntries(Object.keys(MARKET_SHAPE.keys).map((key) => [key, `market.${key}`]));

export interface Warned {
  readonly warnings: readonly string[];
}

type Parts = AsyncIterable<unknown> | Iterable<unknown>;

export class InputWarnings<Options extends object> {
  /** The caller's options, with each stream wrapped so that its parts' warnings and keys are noted as they pass. */
  readonly options: Options;
  private readonly unknown = new UnknownKeys();
  private readonly carried = new Set<readonly string[] | undefined>();

  /** `name` is the function's. */
  constructor(name: string, declarations: Declarations, given: Options) {
    const elsewhere = "market" in declarations ? IN_THE_MARKET : undefined;
    this.unknown.note(
      { what: `the options of ${name}`, keys: optionKeys(declarations), inner: SHAPES, elsewhere },
      given,
    );
    const { market, portfolio, loans } = given as { market?: object; portfolio?: unknown; loans?: Parts };
    for (const data of [...Object.values(market ?? {}), ...Object.values(given)]) this.carried.add(carriedBy(data));
    this.options = given;
    if (loans) this.options = { ...this.options, loans: this.watched(loans) };
    if (typeof portfolio === "function")
      this.options = { ...this.options, portfolio: this.watchedBook(portfolio as () => Parts) };
  }

  /** A result whose own warnings follow those of its inputs, each once. */
  addedTo<Result extends object>(result: Result): Result & Warned {
    const read = [...this.carried].flatMap((warnings) => warnings ?? []);
    const { warnings: own = [] } = result as Partial<Warned>;
    return { ...result, warnings: [...new Set([...read, ...this.unknown.warnings(), ...own])] };
  }

  /** A refusal leaves no result to hold the warnings, and a misspelt key may well be its cause. */
  explained(error: unknown): unknown {
    const hints = this.unknown.warnings("misspelt").map((message) => ({ message }));
    return error instanceof InputError && hints.length > 0 ? new InputError([...error.problems, ...hints]) : error;
  }

  private async *watched(parts: Parts, shape?: Shape): AsyncGenerator<unknown> {
    for await (const part of parts) {
      this.carried.add(carriedBy(part));
      if (shape) this.unknown.note(shape, part);
      yield part;
    }
  }

  /** A book is read more than once, and its keys are counted the first time. */
  private watchedBook(stream: () => Parts): () => Parts {
    let readings = 0;
    return () => (readings++ === 0 ? this.watched(stream(), TRADE_SHAPE) : stream());
  }
}
