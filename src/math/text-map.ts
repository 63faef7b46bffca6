/** The slots of the cache of dates: enough for 88 years, at 31 days to a month. */
const SLOTS = 2 ** 15;

/** A place for a text such as 2031-03-21, which few other dates share. */
function slotOf(date: string): number {
  const year = 10 * date.charCodeAt(2) + date.charCodeAt(3);
  const month = 10 * date.charCodeAt(5) + date.charCodeAt(6);
  const day = 10 * date.charCodeAt(8) + date.charCodeAt(9);
  return (372 * year + 31 * month + day) & (SLOTS - 1);
}

export const mayBeDate = (text: string): boolean => typeof text === "string" && text.length === 10 && text[4] === "-";

/** A map that finds the text last asked for, and most dates, without hashing them. */
export class TextMap<T> {
  private readonly map = new Map<string, T>();
  private lastText: string | undefined;
  private lastValue: T | undefined;
  /** Two to a slot: a date, and its value. */
  private dates: (string | T | undefined)[] | undefined;

  get size(): number {
    return this.map.size;
  }

  get(text: string): T | undefined {
    if (mayBeDate(text)) {
      const at = 2 * slotOf(text);
      return this.dates?.[at] === text ? (this.dates[at + 1] as T) : this.map.get(text);
    }
    if (text !== this.lastText) {
      this.lastText = text;
      this.lastValue = this.map.get(text);
    }
    return this.lastValue;
  }

  set(text: string, value: T): void {
    this.map.set(text, value);
    this.lastText = undefined;
    if (!mayBeDate(text)) return;
    this.dates ??= new Array<undefined>(2 * SLOTS).fill(undefined);
    const at = 2 * slotOf(text);
    this.dates[at] = text;
    this.dates[at + 1] = value;
  }
}
