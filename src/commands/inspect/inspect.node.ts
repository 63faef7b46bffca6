/** How a file would be read, before anything is valued. */
import { describeProblem, InputError } from "../../errors.js";
import { agencyOf } from "../../io/formats/agencies.js";
import { assignmentTexts, type ReadOptions } from "../../io/read-options.js";
import { CURVE } from "../../io/readers/curve-columns.js";
import { HISTORY } from "../../io/readers/history.js";
import { openLoans } from "../../io/readers/loans.js";
import { openPortfolio, PORTFOLIO, type PortfolioReader } from "../../io/readers/portfolio.js";
import { SCENARIOS } from "../../io/readers/scenarios.js";
import { columnFlag, remediesFor, type Remedy } from "../../io/table/advice.js";
import { rawCell } from "../../io/table/columns.js";
import { isTimeText } from "../../io/table/date-text.js";
import { numberIn } from "../../io/table/number-text.js";
import { openTable, type InputTable } from "../../io/table/table.js";
import { parseDate } from "../../market/dates/dates.js";
import { checked, flagOf } from "../../options/declare.js";
import { CONFIG_FORMAT } from "../../version.js";
import { columnsOf, type InspectedColumn } from "./columns.node.js";
import { draftLookups, type LookupDraft } from "./drafts.node.js";
import { INSPECT_OPTIONS, type InspectOptions } from "./options.node.js";
import { LedgerTally, type LedgerTotals } from "./totals.js";

type Opener = (file: string, options: ReadOptions) => Promise<InputTable<string>>;

/** What a file that is no portfolio is tried as. */
const OTHERS = {
  loans: openLoans,
  history: (file, options) => openTable(file, HISTORY, options),
  curve: (file, options) => openTable(file, CURVE, options),
  scenarios: (file, options) => openTable(file, SCENARIOS, options),
} satisfies Record<string, Opener>;

export interface InspectResult extends LedgerTotals {
  readonly file: string;
  /** The flag that it would be given to. Only a portfolio has more totals than its count. */
  readonly input: "portfolio" | keyof typeof OTHERS;
  readonly columns: readonly InspectedColumn[];
  readonly leftOut: readonly string[];
  /** The day that terms are counted from. */
  readonly date?: string;
  /** By type, where the types are known. */
  readonly types?: readonly (LedgerTotals & { readonly type: string })[];
  /** What would stop a run under the flags that were given. */
  readonly problems: readonly string[];
  /** The flags that were given and those that the file still needs, as a config file holds them. */
  readonly config: Readonly<Record<string, unknown>>;
  readonly lookups: readonly LookupDraft[];
  readonly warnings: readonly string[];
}

type Found = Omit<InspectResult, "file" | "warnings">;

function configOf(input: string, given: InspectOptions): InspectResult["config"] {
  const pairs = (texts: readonly string[]): Record<string, string> =>
    Object.fromEntries(texts.map((text) => [text.slice(0, text.indexOf("=")), text.slice(text.indexOf("=") + 1)]));
  const flags = Object.entries(INSPECT_OPTIONS).flatMap(([key, declaration]) => {
    const value = given[key as keyof InspectOptions];
    return value === undefined || key === "file" || declaration.syntax === "none"
      ? []
      : [[flagOf(key, declaration), value]];
  });
  const [column, set] = [given.column, given.set].map((own) => pairs(assignmentTexts(own)));
  return { version: CONFIG_FORMAT, [input]: given.file, ...Object.fromEntries(flags), column, set };
}

const findingsOf = ({ problems, file }: InputTable<string>): Pick<Found, "leftOut" | "problems"> => ({
  leftOut: [...new Set(problems.leftOut.map((problem) => describeProblem({ ...problem, file })))],
  problems: problems.sorted().map(describeProblem),
});

async function asAnotherInput(given: InspectOptions): Promise<Found | undefined> {
  for (const [input, open] of Object.entries<Opener>(OTHERS)) {
    try {
      // Any column before the tenors would pass for a history's dates.
      const { columns, sample } = await open(given.file, { ...given, warn: undefined });
      if (columns.date && !sample.some((row) => isTimeText(String(rawCell(row, columns.date!))))) continue;
    } catch (error) {
      if (error instanceof InputError) continue;
      throw error;
    }
    const table = await open(given.file, given);
    let count = 0;
    for await (const rows of table.rows()) count += rows.length;
    const config = configOf(input, given);
    return {
      input: input as Found["input"],
      columns: columnsOf(table),
      count,
      ...findingsOf(table),
      config,
      lookups: [],
    };
  }
  return undefined;
}

async function totalsOf(reader: PortfolioReader, date: string): Promise<LedgerTotals & Pick<Found, "types">> {
  const today = parseDate(date)!;
  const [all, byType] = [new LedgerTally(today), new Map<string, LedgerTally>()];
  for await (const trades of reader.tradesAfter(reader.table.header.lastRow, 0)) {
    for (const trade of trades) {
      const type = trade.type ?? "unknown";
      if (!byType.has(type)) byType.set(type, new LedgerTally(today));
      byType.get(type)!.add(trade);
      all.add(trade);
    }
  }
  reader.end();
  return { ...all.totals, types: [...byType].map(([type, { totals }]) => ({ type, ...totals })) };
}

const withColumns = (given: InspectOptions, remedies: readonly Remedy[]): InspectOptions => ({
  ...given,
  column: [...assignmentTexts(given.column), ...remedies.map(({ name, header = "HEADER" }) => `${name}=${header}`)],
});

/** Whether its liabilities have their sign already. */
const hasNegatives = ({ columns: { notional }, sample }: InputTable<string>): boolean =>
  !!notional && sample.some((row) => Number(numberIn(rawCell(row, notional))?.point) < 0);

async function asPortfolio(given: InspectOptions): Promise<Found> {
  const { file, conventions } = given;
  const today = given.date ?? new Date().toISOString().slice(0, 10);
  // An agency's balances follow from the date.
  const date = given.layout ? today : given.date;
  const open = (options: InspectOptions): Promise<PortfolioReader> =>
    openPortfolio(file, { ...options, market: date === undefined ? undefined : { date, conventions }, tolerant: true });
  const { table: first } = await open({ ...given, warn: undefined });
  const { header, sample } = first;
  const agency = header.missing.length > 0 && !given.layout ? agencyOf(header.row.cells) : undefined;
  if (agency) {
    const found = await asAnyInput({ ...given, layout: agency.agency });
    return { ...found, problems: [`${file}: it needs --layout ${agency.agency}`, ...found.problems] };
  }
  const remedies = remediesFor(header, PORTFOLIO, sample);
  const lacksAmounts = remedies.some((remedy) => remedy.name === "notional" && !remedy.header);
  const other = lacksAmounts || header.missing.includes("maturity") ? await asAnotherInput(given) : undefined;
  if (other) return other;

  const side = first.judged.find(({ says }) => says === "side");
  if (side && !first.columns.position && !hasNegatives(first))
    remedies.push({ name: "position", header: side.title, candidates: [] });
  const named = remedies.filter((remedy) => remedy.header !== undefined);
  const reader = await open(withColumns(given, named));
  const totals = await totalsOf(reader, today);
  const { leftOut, problems } = findingsOf(reader.table);
  const lookups = await draftLookups(reader.table);
  const toSet = remedies.filter(
    ({ value }) => value !== undefined && !lookups.some(({ columns }) => columns[1] === "type"),
  );
  const set = [...assignmentTexts(given.set), ...toSet.map(({ name, value }) => `${name}=${value}`)];
  return {
    input: "portfolio",
    columns: columnsOf(
      reader.table,
      named.map((remedy) => remedy.header!),
    ),
    leftOut,
    date: today,
    ...totals,
    // A missing column would be reported again in every row, so only the header's problems are listed.
    problems:
      header.missing.length > 0
        ? findingsOf(first).problems
        : [...named.map((one) => `${file}: it needs ${columnFlag(one.name, one.header!)}`), ...problems],
    config: configOf("portfolio", {
      ...withColumns(
        given,
        remedies.filter(({ value }) => value === undefined),
      ),
      set,
    }),
    lookups,
  };
}

/**
 * Reads the file as a portfolio. An agency's monthly file is refused as that, and is then tried as the other inputs.
 */
const asAnyInput = (given: InspectOptions): Promise<Found> =>
  asPortfolio(given).catch(async (error) => {
    const other = error instanceof InputError && given.layout ? await asAnotherInput(given) : undefined;
    if (!other) throw error;
    return other;
  });

/** It reads what it can of a file that a run would refuse, and says why that is. */
export async function inspect(given: InspectOptions): Promise<InspectResult> {
  const { file } = checked(INSPECT_OPTIONS, given);
  const warnings = new Set<string>();
  function warn(message: string): void {
    warnings.add(message);
    given.warn?.(message);
  }
  const found = await asAnyInput({ ...given, warn });
  return { file, ...found, warnings: [...warnings].filter((warning) => !found.leftOut.includes(warning)) };
}
