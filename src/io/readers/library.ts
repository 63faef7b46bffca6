/**
 * The readers as the library gives them. What each returns carries its warnings, and `warn` is told of them as well.
 */
import { carrying, type WithWarnings } from "../../options/carried-warnings.js";
import { checked } from "../../options/declare.js";
import { STOP_OPTION, unlessAborted } from "../../options/signal.js";
import { optionKeys, plainKeys, UnknownKeys } from "../../options/unknown-keys.js";
import { READ_OPTIONS, type ReadOptions } from "../read-options.js";
import * as bins from "./bins.js";
import * as book from "./book.js";
import * as curve from "./curve.js";
import * as fixings from "./fixings.js";
import * as history from "./history.js";
import * as loans from "./loans.js";
import * as nettingSets from "./netting-sets.js";
import * as scenarios from "./scenarios.js";
import * as vols from "./vols.js";

type Reader<File, Options, Returned> = (file: File, options?: Options) => Returned;

/** The options with a `warn` that keeps what it is told. `ownKeys` are those that only this reader takes. */
function listening<Options extends ReadOptions>(
  name: string,
  ownKeys: readonly (keyof Options & string)[],
  given = {} as Options,
): { options: Options; warnings: readonly string[] } {
  checked(STOP_OPTION, given).signal?.throwIfAborted();
  const warnings: string[] = [];
  function warn(message: string): void {
    warnings.push(message);
    given.warn?.(message);
  }
  const unknown = new UnknownKeys();
  const keys = { ...optionKeys(READ_OPTIONS), ...plainKeys(...ownKeys) };
  unknown.note({ what: `the options of ${name}`, keys }, given);
  unknown.warnings().forEach(warn);
  return { options: { ...given, warn }, warnings };
}

const whole =
  <File, Options extends ReadOptions, Data extends object>(
    name: string,
    read: Reader<File, Options, Promise<Data>>,
    ...ownKeys: (keyof NoInfer<Options> & string)[]
  ): Reader<File, Options, Promise<WithWarnings<Data>>> =>
  async (file, given) => {
    const { options, warnings } = listening(name, ownKeys, given);
    return carrying(await unlessAborted(options.signal, () => read(file, options)), warnings);
  };

/**
 * Wraps a reader that streams. All its parts carry the same list of warnings, which is complete once the stream has
 * ended.
 */
const inParts = <File, Options extends ReadOptions, Part extends object>(
  name: string,
  stream: Reader<File, Options, AsyncGenerator<Part>>,
  ...ownKeys: (keyof NoInfer<Options> & string)[]
): Reader<File, Options, AsyncGenerator<WithWarnings<Part>>> =>
  async function* (file, given) {
    const { options, warnings } = listening(name, ownKeys, given);
    for await (const part of stream(file, options)) {
      options.signal?.throwIfAborted();
      yield carrying(part, warnings);
    }
  };

export const readBins = whole("readBins", bins.readBins);
export const readCapVols = whole("readCapVols", vols.readCapVols);
export const readCurve = whole("readCurve", curve.readCurve, "market");
export const readFixings = whole("readFixings", fixings.readFixings);
export const readHistory = whole("readHistory", history.readHistory);
export const readNettingSets = whole("readNettingSets", nettingSets.readNettingSets);
export const readPortfolio = whole("readPortfolio", book.readPortfolio, "market", "groupBy");
export const readScenarios = whole("readScenarios", scenarios.readScenarios);
export const readVols = whole("readVols", vols.readVols);
export const streamLoans = inParts("streamLoans", loans.streamLoans, "groupBy");
export const streamPortfolio = inParts("streamPortfolio", book.streamPortfolio, "market", "groupBy");
