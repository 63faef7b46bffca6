import fc from "fast-check";
import { expect, test } from "vitest";
import { repeatedKeys } from "../../../src/io/formats/json-text.js";

test("a key is repeated only within one object, whatever its text and the values around it", () => {
  fc.assert(
    fc.property(fc.string(), fc.jsonValue(), (key, value) => {
      const member = `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
      expect([...repeatedKeys(`[{${member}}, {${JSON.stringify(key)}: {${member}}}]`)]).toEqual([]);
      expect([...repeatedKeys(`[{${member},\n${member}}]`)]).toEqual([[key, 2]]);
    }),
    { seed: 1 },
  );
});

test("an escape does not hide a repeat", () => expect([...repeatedKeys('{"a":1,"\\u0061":2}').keys()]).toEqual(["a"]));
