/**
 * The definition of `bdt` and `ho-lee`. One volatility function serves the whole book, so it is fitted before any trade
 * is valued.
 */
import { count, oneOrMore, text, word } from "../../options/declare.js";
import type { ModelDefinition } from "../definition.js";
import { TIMES_A_YEAR, type WalkCompounding } from "./model.js";

export const WALK_LATTICE = {
  options: {
    latticeVol: oneOrMore(text({ help: "constant:S, exp:θ0:θ1:κ or sqrt:β0:β1:β2:θ:α; the form alone calibrates it" })),
    factors: count({ help: "1 or 2, for bdt and ho-lee", from: 1, to: 2 }),
    compounding: word(Object.keys(TIMES_A_YEAR) as WalkCompounding[], {
      help: "Of a lattice's short rate; by default annual under bdt, and continuous under ho-lee",
    }),
  },
  lattice: true,
  meanReverts: false,
  takesSteps: () => false,
  inputs: ({ spec }) => spec.lattice?.volatility.flatMap(({ parameters }) => parameters) ?? [],
  fit: ({ spec }) => ({ lattice: spec.lattice, describe: () => ({ parameters: { ...spec.lattice }, fit: [] }) }),
} satisfies ModelDefinition;
