/** All the tables in a command's result: each list, each ladder of a Greek, and a summary of the single figures. */
import { rowTable, snakeCase, type ResultCell, type ResultTable } from "./table.js";

type Tree = Readonly<Record<string, unknown>>;
type Fields = Map<string, ResultCell>;

/** The keys inside these objects are users' names of scenarios or quotes, so they are not turned into snake case. */
const NAMED_KEYS = /(^|_)(changes|change_errors|buckets|bucket_errors)$/;

const isTree = (value: unknown): value is Tree => typeof value === "object" && value !== null;
const isNumbers = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "number");

function pathTo(path: string, key: string): string {
  const name = NAMED_KEYS.test(path) ? key : snakeCase(key);
  return path === "" ? name : `${path}_${name}`;
}

class ListGatherer {
  readonly lists = new Map<string, Fields[]>();

  private readonly inMain: ReadonlySet<object>;

  constructor(private readonly main: ResultTable) {
    this.inMain = new Set(main.parts);
  }

  /**
   * The single values in a tree, by their paths. Its lists go to tables named after `table`, each row led by `lead`.
   */
  fieldsOf(tree: Tree, table: string, lead: Fields, path = "", fields: Fields = new Map()): Fields {
    const series = Object.entries(tree).filter((entry): entry is [string, number[]] => isNumbers(entry[1]));
    for (const [key, values] of series) {
      const alike = series.filter(([, others]) => others.length === values.length);
      if (alike[0][0] !== key) continue;
      const rows = values.map((_, i) => Object.fromEntries(alike.map(([name, column]) => [name, column[i]])));
      this.addList(pathTo(table, pathTo(path, key)), rows, lead);
    }
    for (const [key, value] of Object.entries(tree)) {
      const name = pathTo(path, key);
      if (!isTree(value)) fields.set(name, (value as ResultCell) ?? undefined);
      else if (isNumbers(value) || key === "source" || key === "bucketErrors") continue;
      else if (key === "buckets" && !Array.isArray(value)) this.addList(pathTo(table, path), ladderOf(tree), lead);
      else if (!Array.isArray(value)) this.fieldsOf(value, table, lead, name, fields);
      else if (value.some(isTree)) this.addList(pathTo(table, name), value, lead);
      else if (value.length > 0) fields.set(name, value.join(", "));
    }
    return fields;
  }

  private addList(name: string, items: readonly unknown[], lead: Fields): void {
    if (this.inMain.has(items) || (items === this.main.source && this.main.whole)) return;
    const rows = this.lists.get(name) ?? [];
    if (items !== this.main.source) this.lists.set(name, rows);
    items.forEach((item, i) => {
      const tree = isTree(item) && !Array.isArray(item) ? item : { value: item };
      const label = (tree.id ?? tree.name) as ResultCell;
      const inner = new Map(lead).set(`${name}_${label === undefined ? "row" : "name"}`, label ?? i + 1);
      rows.push(this.fieldsOf(tree, name, inner, "", new Map(lead)));
    });
  }
}

const ladderOf = ({ buckets, bucketErrors }: Tree): Tree[] =>
  Object.entries(buckets as Tree).map(([bucket, value]) => ({
    bucket,
    value,
    standardError: (bucketErrors as Tree | undefined)?.[bucket],
  }));

function tableOfFields(name: string, records: readonly Fields[]): ResultTable {
  const names = new Set<string>();
  for (const fields of records) for (const [key, cell] of fields) if (cell !== undefined) names.add(key);
  return rowTable(
    name,
    [...names],
    records.map((fields) => [...names].map((key) => fields.get(key))),
  );
}

/**
 * A result's tables for a workbook. `main` comes first, and stands for the list that it was made from. The warnings are
 * left to the sheet that records the run.
 */
export function resultTables(result: object, main: ResultTable): ResultTable[] {
  const gatherer = new ListGatherer(main);
  const summary = gatherer.fieldsOf({ ...result, warnings: undefined }, "", new Map());
  const lists = [...gatherer.lists].filter(([, records]) => records.length > 0);
  const figures = [...summary].filter(([, cell]) => cell !== undefined);
  return [
    main,
    {
      name: "summary",
      columns: [
        { name: "figure", kind: "text" },
        { name: "value", kind: "mixed" },
      ],
      rows: () => [figures],
    },
    ...lists.map(([name, records]) => tableOfFields(name === main.name ? `${name}_in_full` : name, records)),
  ];
}
