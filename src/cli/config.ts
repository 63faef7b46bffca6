/** `--config`: flags from a JSON file, as if they had been typed. */
import { SHOCK_OPTIONS } from "../book/scenarios.js";
import { OWN_OPTIONS } from "../flags/flags.js";
import { MARKET_OPTIONS } from "../market/options.js";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { InputError } from "../errors.js";
import { byFlag, switchValue } from "../flags/args.js";
import { namesFile } from "../flags/inputs.js";
import { refuseFile } from "../io/formats/bytes.js";
import { parseDocument } from "../io/formats/json-sheets.js";
import { wholeText } from "../io/formats/text.js";
import { READ_OPTIONS } from "../io/read-options.js";
import { MODEL_REFERENCE } from "../io/readers/model-file.js";
import { splitPrefix } from "../io/table/layout.js";
import { splitTitle } from "../io/table/titles.js";
import { LIMITS } from "../limits.js";
import { file as fileOption, kebabCase, type Declaration, type Declarations } from "../options/declare.js";
import { CONFIG_FORMAT } from "../version.js";

type Flags = Record<string, unknown>;

const isObject = (value: unknown): value is Flags =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isPlain = (value: unknown): boolean => typeof value === "string" || typeof value === "number";
const ASSIGNMENTS = ["column", "set"];

async function documentIn(file: string, warnings: string[]): Promise<Flags> {
  const text = await wholeText(file, {}, LIMITS.configBytes);
  const document = parseDocument(file, text, (warning) => warnings.push(warning));
  if (!isObject(document)) refuseFile(file, 'expected a JSON object of flags, such as {"curve": "curve.csv"}');
  const { version = CONFIG_FORMAT, ...flags } = document;
  if (version !== CONFIG_FORMAT)
    refuseFile(file, `it has version ${JSON.stringify(version)}, and this ratepath reads ${CONFIG_FORMAT}`);
  return flags;
}

/** A value as the command line would give it: a switch, a text, or a list of texts. */
function typed(file: string, flag: string, { syntax, list, path }: Declaration, value: unknown): unknown {
  if (syntax === "switch")
    return switchValue(`${file}: ${flag}`, typeof value === "object" ? JSON.stringify(value) : String(value));
  const assigned = ASSIGNMENTS.includes(flag) && isObject(value);
  const items: unknown[] = assigned
    ? Object.values(value).map((item) => (typeof item === "boolean" ? String(item) : item))
    : list
      ? [value].flat()
      : [value];
  if (!items.every(isPlain))
    refuseFile(
      file,
      `${flag}: expected ${syntax === "number" ? "a number" : "text"}${list ? ", or a list" : ""}, found ${JSON.stringify(value).slice(0, 60)}`,
    );
  const beside = (name: string): string => (name === "" || isAbsolute(name) ? name : join(dirname(file), name));
  const names = assigned ? Object.keys(value) : [];
  const texts = items.map(String).map((item, i) => {
    const text = assigned ? `${names[i]}=${item}` : item;
    if (flag === "set")
      return text.replace(/(?<=^(portfolio\.)?prepayment=).*/, (rule) =>
        MODEL_REFERENCE.test(rule) ? resolve(beside(rule)) : rule,
      );
    const isPath =
      path ||
      (syntax === "file" && namesFile(flag, text)) ||
      (["prepayment", "rule"].includes(flag) && MODEL_REFERENCE.test(text));
    return isPath ? beside(text) : text;
  });
  return texts.length > 1 ? texts : texts[0];
}

const flagNamed = (key: string): string => kebabCase(key.replace(/^--/, "")).replaceAll("_", "-");

const FILE = fileOption()({ help: "" });
const OWN_FLAGS: Declarations = { file: FILE, ...byFlag(READ_OPTIONS) };

const MARKET_FLAGS = byFlag(MARKET_OPTIONS, OWN_OPTIONS, READ_OPTIONS, { shockSizes: SHOCK_OPTIONS.shockSizes });

/** An object of flags inside the config, under the key `within`. */
function innerFlags(file: string, within: string, entry: Flags, known: Declarations): Flags {
  const own = Object.entries(entry).flatMap(([key, given]) => {
    const flag = flagNamed(key);
    if (!Object.hasOwn(known, flag))
      refuseFile(
        file,
        `${within}: unknown key ${JSON.stringify(key.slice(0, 60))}: expected ${Object.keys(known).join(", ")}`,
      );
    return given === null ? [] : [[flag, typed(file, flag, known[flag], given)] as const];
  });
  return Object.fromEntries(own.filter(([, given]) => given !== undefined));
}

function markets(file: string, value: unknown): Flags {
  const entries = isObject(value) ? Object.entries(value) : [];
  if (entries.length === 0 || !entries.every(([currency, own]) => /^[a-z]{3}$/i.test(currency) && isObject(own)))
    refuseFile(
      file,
      'markets: expected an object of flags for each currency, such as {"USD": {"curve": "sofr.csv", "fx": 0.92}}',
    );
  const all = Object.fromEntries(
    entries.map(([currency, own]) => [
      currency.toUpperCase(),
      innerFlags(file, `markets.${currency}`, own as Flags, MARKET_FLAGS),
    ]),
  );
  if (Object.keys(all).length < entries.length) refuseFile(file, "markets: it gives a currency twice: keep one");
  return all;
}

/** One file or a list. Each is a name, or an object with its `file` and the flags that are for it alone. */
function portfolios(file: string, value: unknown): unknown {
  const entries = [value].flat().map((entry) => {
    if (!isObject(entry)) return typed(file, "portfolio", FILE, entry);
    const own = innerFlags(file, "portfolio", entry, OWN_FLAGS);
    if (!("file" in own))
      refuseFile(file, 'portfolio: expected each object to have a file, such as {"file": "loans.csv"}');
    return own;
  });
  return entries.length > 1 ? entries : entries[0];
}

function flagValue(file: string, flag: string, declaration: Declaration, value: unknown): unknown {
  if (flag === "portfolio") return portfolios(file, value);
  return flag === "markets" ? markets(file, value) : typed(file, flag, declaration, value);
}

interface Keys {
  /** The flags of the command that runs. */
  readonly known: Declarations;
  /** One file may serve several commands, so another's flag is passed on unread, to be warned of. */
  readonly isOfAnyCommand: (flag: string) => Promise<boolean>;
  readonly refusal: (flag: string) => string;
}

/** The flags in a file. A key is a flag's name, in kebab, camel or snake case. */
export async function readConfig(
  file: string,
  { known, isOfAnyCommand, refusal }: Keys,
  warnings: string[],
): Promise<Flags> {
  const flags = new Map<string, unknown>();
  for (const [key, value] of Object.entries(await documentIn(file, warnings))) {
    const name = flagNamed(key);
    const negated = name.startsWith("no-") && known[name.slice(3)]?.syntax === "switch";
    const flag = negated ? name.slice(3) : name;
    const isOwn = Object.hasOwn(known, flag);
    if (!isOwn && !(await isOfAnyCommand(flag.replace(/^no-/, ""))))
      throw new InputError({
        file,
        message: `unknown key ${JSON.stringify(key.slice(0, 60))}: ${refusal(flag.slice(0, 60))}`,
      });
    if (flag === "config") refuseFile(file, "a config file cannot name another");
    if (flags.has(flag)) refuseFile(file, `it gives ${flag} twice: keep one`);
    const given = value === null ? undefined : isOwn ? flagValue(file, flag, known[flag], value) : value;
    flags.set(flag, negated && given !== undefined ? !given : given);
  }
  return Object.fromEntries([...flags].filter(([, value]) => value !== undefined));
}

/**
 * The input and the column that one use of a layout flag is about. A use on the command line overrides a config's that
 * has the same subject.
 */
function subjectOf(flag: string, typedText: string): string {
  const { input, text } = splitPrefix(typedText);
  return `${input} ${flag === "sheet" ? "" : splitTitle(text.split(/[=!<>]/)[0]).name}`;
}

/** The command line overrides the file. A file's layout is overridden a column, a condition or a sheet at a time. */
export function overridden(config: Flags, line: Flags): Flags {
  const texts = (flags: Flags, flag: string): string[] => [flags[flag] ?? []].flat().map(String);
  const merged = { ...config, ...line };
  for (const flag of [...ASSIGNMENTS, "sheet", "where", "ignore-columns"].filter((name) => name in config)) {
    const rivals = ASSIGNMENTS.includes(flag) ? ASSIGNMENTS : flag === "ignore-columns" ? [] : [flag];
    const settled = rivals.flatMap((rival) => texts(line, rival)).map((text) => subjectOf(flag, text));
    merged[flag] = [
      ...texts(line, flag),
      ...texts(config, flag).filter((text) => !settled.includes(subjectOf(flag, text))),
    ];
  }
  return merged;
}
