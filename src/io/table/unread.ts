/** The columns that are not read. One that may bear on the value stops the run; the others get a warning. */
import type { Cell, SheetRow } from "../formats/sheet.js";
import { columnFlag, ignoreFlag, listed } from "./advice.js";
import { saysNoTerm } from "./blanks.js";
import { documentedName, textAt, type InputColumn, type ColumnSpec, type TableSpec } from "./columns.js";
import { isBareCount, parseWrittenTenor } from "./date-text.js";
import { rowOfHeader, type Header } from "./header.js";
import type { Title } from "./match-columns.js";
import { parseNumber } from "./number-text.js";
import type { Problems } from "./problems.js";
import { isMisspelt, splitTitle, wordsOf } from "./titles.js";

/** Whether a second column with a claim to some meaning says something else than the one that is read. */
function contradicts(row: SheetRow, column: InputColumn, rival: Title): boolean {
  const [own, other] = [textAt(row, column.index), textAt(row, rival.index)];
  if (saysNoTerm(other) || own.toLowerCase() === other.toLowerCase()) return false;
  if (own === "") return true;
  // A date beside a tenor is the same time in other words.
  const isLength = (text: string): boolean => !!parseWrittenTenor(text) || isBareCount(text);
  if (column.spec.kind === "time") return isLength(own) === isLength(other) && column.unit === rival.unit;
  const [a, b] = [own, other].map((text) => parseNumber(text)?.point);
  return a === undefined || a !== b;
}

type Place = Pick<Title, "index" | "title">;

/**
 * The columns that are taken as mere text, such as a group or a look-up's key, and that `--ignore-columns` does not set
 * aside.
 */
function mappedLabels({ columns, taken, lookups, row }: Header<string>): Place[] {
  const aside = taken.filter(({ flag }) => flag === "ignore-columns").map(({ value }) => wordsOf(value));
  const mapped = (Object.values(columns) as InputColumn[]).filter(
    ({ index, spec, given, lookedUp }) => given && !lookedUp && index >= 0 && spec.kind === "text",
  );
  const keys = lookups.map(({ index }) => ({ index, title: String(row.cells[index]) }));
  return [...mapped, ...keys].filter(({ title }) => !aside.includes(wordsOf(title)));
}

export class UnreadColumns<Key extends string> {
  /**
   * The unread columns that may be terms. Each stops the run at the first row in which it `matters`, which may be far
   * down the file.
   */
  private watches: { readonly title: Place; readonly advice: string; matters(row: SheetRow): boolean }[] = [];
  /** The columns of currencies in which no row has named one yet. */
  private blankCurrencies = 0;
  readonly judged: (Place & { readonly says: string })[] = [];

  /** `sample` are the top rows that are read, and `top` all of them. */
  constructor(
    private readonly header: Header<Key>,
    private readonly spec: TableSpec<Key>,
    private readonly problems: Problems,
    sample: readonly SheetRow[],
    top: readonly SheetRow[],
  ) {
    for (const title of header.unknown) {
      const key = header.rivals.find(({ rival }) => rival === title)?.key;
      if (!(key && this.watchRival(title, header.columns[key]!)))
        this.watchUnknown(title, sample.length > 0 ? sample : top);
    }
    const read = spec.oneCurrency && header.columns[spec.oneCurrency];
    const currencies = [
      ...(read && read.index >= 0 ? [read] : []),
      ...[...header.unknown, ...mappedLabels(header)].filter(({ title }) => spec.namesCurrency?.(wordsOf(title))),
    ];
    // A swap's two legs share the book's currency. Any other second column is held only to itself.
    const book = spec.book ?? {};
    currencies.forEach((title, i) =>
      this.watchCurrency(title, i === 0 || /^(pay|rec|rcv)/i.test(title.title) ? book : {}),
    );
    this.check(sample);
    problems.throwIfAny();
    const isFiltered = ({ index }: Title): boolean => header.filters.some((filter) => filter.index === index);
    const unread = header.unknown.filter((title) => !spec.isLabel?.(title.title) && !isFiltered(title));
    const isTerm = (title: Title): number => Number(this.watched.some(({ index }) => index === title.index));
    const titles = unread.sort((a, b) => isTerm(b) - isTerm(a)).map(({ title }) => title);
    if (titles.length > 0) problems.warn({ message: `columns left unread: ${listed(titles, 20, ",")}` });
  }

  get watched(): Place[] {
    return [...this.watches.map(({ title }) => title), ...this.judged];
  }

  get isSettled(): boolean {
    return this.blankCurrencies === 0;
  }

  check(rows: readonly SheetRow[]): void {
    const raised = this.watches.filter(({ matters }) => rows.some(matters));
    for (const { title, advice } of raised) this.refuse(title, advice);
    if (raised.length > 1)
      this.problems.add({
        row: rowOfHeader(this.header),
        message: `to set them all aside, give ${ignoreFlag(...raised.map(({ title }) => title.title))}`,
      });
    this.watches = this.watches.filter((watch) => !raised.includes(watch));
  }

  private refuse({ title }: Place, message: string): void {
    this.problems.add({ row: rowOfHeader(this.header), column: title, message });
  }

  /**
   * Handles a second column with a name of one that is read. Returns false if it should be treated as an unknown column
   * instead.
   */
  private watchRival(rival: Title, column: InputColumn): boolean {
    const { spec, title } = column;
    const name = documentedName(spec);
    const exact = title.toLowerCase() === name;
    const twin = exact ? rival.title.toLowerCase() === name : splitTitle(title).name === rival.name;
    const choice = `give ${columnFlag(name, title)} or ${columnFlag(name, rival.title)}`;
    if (twin) this.refuse(rival, `it means the same as the column ${title}: keep one, or ${choice}`);
    else if (spec.descriptive) return false;
    // A market's file often has derived columns beside the quote that has our very name.
    else if (!exact || this.spec.input === "portfolio")
      this.watches.push({
        title: rival,
        advice: `it and the column ${title} could both be ${name}, and they differ: ${choice}`,
        matters: (row) => contradicts(row, column, rival),
      });
    return true;
  }

  private watchCurrency(title: Place, book: { currency?: string }): void {
    let isBlank = true;
    this.blankCurrencies++;
    this.watches.push({
      title,
      advice: `it gives the book more than one currency, and this run has the curve of one: give each its own under markets in a config, value each by itself, or set it aside with ${ignoreFlag(title.title)}`,
      matters: (row) => {
        const currency = textAt(row, title.index).toUpperCase();
        if (saysNoTerm(currency)) return false;
        if (isBlank) this.blankCurrencies--;
        isBlank = false;
        return currency !== (book.currency ??= currency);
      },
    });
  }

  private watchUnknown(title: Title, sample: readonly SheetRow[]): void {
    const { header, spec } = this;
    const aside = `set it aside with ${ignoreFlag(title.title)}`;
    const absent = Object.entries<ColumnSpec>(spec.columns).filter(([key]) => !header.columns[key as Key]);
    const namesake = absent.find(
      ([, column]) => column.takes && splitTitle(documentedName(column)).name === title.name,
    );
    const misfit = namesake && sample.find((row) => !namesake[1].takes!(textAt(row, title.index)));
    if (misfit)
      this.problems.warn({
        row: misfit.number,
        column: title.title,
        message: `${JSON.stringify(textAt(misfit, title.index))} cannot be read as ${documentedName(namesake[1])}, so the whole column stays unread`,
      });
    const meant = absent
      .flatMap(([, column]) => (column.takes ? [] : documentedName(column)))
      .find((name) => isMisspelt(title.title, name));
    if (meant)
      return this.refuse(
        title,
        `expected ${meant}: read it as that with ${columnFlag(meant, title.title)}, or ${aside}`,
      );
    // A user who mapped another column to this name by a flag has seen this one, and passed it over.
    const passedOver = Object.values<InputColumn | undefined>(header.columns).some(
      (column) =>
        column?.given &&
        !column.lookedUp &&
        column.spec.names.split(" ").some((name) => splitTitle(name).name === title.name),
    );
    if (!spec.suspect || passedOver) return;
    const matters = (row: SheetRow): boolean => !saysNoTerm(textAt(row, title.index));
    const values: Cell[] = sample.filter(matters).map((row) => textAt(row, title.index));
    const suspicion = spec.suspect(
      header.positional ? "" : wordsOf(title.title),
      values,
      (key) => key in header.columns,
    );
    if (!suspicion) return;
    if (suspicion.says) return void this.judged.push({ ...title, says: suspicion.says });
    if (suspicion.stray) return this.refuse(title, `${suspicion.stray}: rename it, or take it out`);
    const keys = [suspicion.key, suspicion.otherKey].filter((key) => key !== undefined);
    const mapped =
      keys.length > 0
        ? `map it with ${keys.map((key) => columnFlag(documentedName(spec.columns[key]), title.title)).join(" or ")}`
        : `if it is a term of ours, map it with ${columnFlag("OUR_COLUMN", title.title)}`;
    const advice = `it may bear on the value, and is not read: ${mapped}, or ${aside}`;
    this.watches.push({ title, advice, matters });
  }
}
