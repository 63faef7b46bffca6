import fc from "fast-check";
import { expect, test } from "vitest";
import { memoised } from "../../src/math/memoised.js";

/** The first three share a slot. */
const text = fc.oneof(fc.constantFrom("2031-03-21", "2131-03-21", "2031-02-52", "1Y", ""), fc.string());

test("a memoised parser gives the parser's answers, and asks for each once", () => {
  const parse = (one: string) => (one.length % 3 === 2 ? undefined : `${one}!`);
  fc.assert(
    fc.property(fc.array(text, { size: "medium" }), (texts) => {
      const asked: string[] = [];
      const remembering = memoised((one) => (asked.push(one), parse(one)));
      expect(texts.map((one) => remembering(one))).toEqual(texts.map(parse));
      expect(asked).toEqual([...new Set(texts)]);
    }),
    { seed: 1, numRuns: 50 },
  );
});
