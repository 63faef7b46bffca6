/** The keys in a caller's data that mean nothing to us, and the keys that were probably meant. */
import { fixed } from "../math/figure-text.js";
import { flagOf, type Declarations } from "./declare.js";
import { nearest } from "./spelling.js";

/** The keys that one kind of object may have. */
export interface Shape {
  /** As in "a trade". */
  readonly what: string;
  /** Each key, with the name of its flag or its column where that is spelt otherwise. */
  readonly keys: Readonly<Record<string, string>>;
  /** The shape of the object under a key, or of each object in the list there. */
  readonly inner?: Readonly<Record<string, Shape>>;
  /** Keys that belong in another object, each with where it should stand. */
  readonly elsewhere?: Readonly<Record<string, string>>;
}

/** The `keys` of a shape whose names are all spelt one way. */
export const plainKeys = <Key extends string>(...keys: Key[]): Record<Key, string> =>
  Object.fromEntries(keys.map((key) => [key, ""])) as Record<Key, string>;

/** The `keys` of declared options. */
export const optionKeys = (declarations: Declarations): Shape["keys"] =>
  Object.fromEntries(Object.entries(declarations).map(([key, declaration]) => [key, flagOf(key, declaration)]));

/** A name's letters without its case, its separators and its unit, which is given apart. */
function spelling(name: string): { stem: string; unit?: string } {
  const letters = name.toLowerCase().replace(/[^a-z\d]/g, "");
  const [, stem, unit] = /^(.+?)(bps?|pct|percent)?$/.exec(letters) ?? [];
  return { stem: stem ?? "", unit: unit && (unit.startsWith("b") ? "bp" : "pct") };
}

function unitNote(typed: string, meant: string): string {
  const [given, wanted] = [spelling(typed).unit, spelling(meant).unit];
  if (given === wanted) return "";
  if (wanted) return ", in basis points";
  return given === "bp" ? ", a decimal (100 bp is 0.01)" : ", a decimal (4% is 0.04)";
}

function meantFor(typed: string, { keys, elsewhere = {} }: Shape): string | undefined {
  const byStem = new Map<string, string>();
  for (const [key, place] of Object.entries(elsewhere)) byStem.set(spelling(key).stem, place);
  for (const [key, other] of Object.entries(keys)) if (other) byStem.set(spelling(other).stem, key);
  for (const key in keys) byStem.set(spelling(key).stem, key);
  const { stem } = spelling(typed.slice(0, 60));
  const found = nearest(stem, [...byStem.keys()], Math.max(1, stem.length / 4));
  const meant = found && byStem.get(found);
  return meant && meant + unitNote(typed, meant);
}

/** The most unknown keys that are reported. More are surely the caller's own data, and would bury other warnings. */
const MOST_KEYS = 50;

export class UnknownKeys {
  private readonly tallies = new Map<Shape, { known: ReadonlySet<string>; counts: Map<string, number> }>();

  /** Counts the unknown keys of an object, or of each in a list. Whatever else it is given is left to the checks. */
  note(shape: Shape, value: unknown): void {
    if (!this.tallies.has(shape))
      this.tallies.set(shape, { known: new Set(Object.keys(shape.keys)), counts: new Map() });
    const { known, counts } = this.tallies.get(shape)!;
    const inner = Object.entries(shape.inner ?? {});
    for (const object of (Array.isArray(value) ? value : [value]) as Record<string, unknown>[]) {
      if (typeof object !== "object" || object === null || Array.isArray(object)) continue;
      for (const key in object) {
        if (known.has(key) || object[key] === undefined) continue;
        if (counts.size < MOST_KEYS || counts.has(key)) counts.set(key, (counts.get(key) ?? 0) + 1);
      }
      for (const [key, innerShape] of inner) if (known.has(key)) this.note(innerShape, object[key]);
    }
  }

  /** A warning for each unknown key. `misspelt` leaves out those that resemble none of ours. */
  warnings(only?: "misspelt"): string[] {
    return [...this.tallies].flatMap(([shape, { counts }]) =>
      [...counts].flatMap(([key, count]) => {
        const meant = meantFor(key, shape);
        if (only && !meant) return [];
        const times = count > 1 ? `, given ${fixed(count, 0)} times` : "";
        const advice = meant ? `: did you mean ${meant}?` : "";
        return `unknown key ${JSON.stringify(key.slice(0, 60))} in ${shape.what}${times}${advice}`;
      }),
    );
  }
}
