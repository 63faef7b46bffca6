import fc from "fast-check";
import { expect, test } from "vitest";
import { plainNumber } from "../../../src/io/table/plain-number.js";

test("a plain number has the bits that Number gives it", () => {
  const written = fc.stringMatching(/^-?\d{1,15}(\.\d{1,20})?$/);
  fc.assert(
    fc.property(written, (text) => Object.is(plainNumber(text), Number(text))),
    { seed: 1, numRuns: 5000, examples: [["-0"], ["0.1"], ["999999999999999"], ["0.0000000000001"]] },
  );
});

test.each(["", "-", ".", "1.", ".5", "-.5", "1.2.3", "1,5", "+1", "1-", "--1", "1e5", " 1", "1:", "1234567890123456"])(
  "%j is left to the general reader",
  (text) => expect(plainNumber(text)).toBeUndefined(),
);
