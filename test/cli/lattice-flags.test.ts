import { expect, test } from "vitest";
import yargs from "yargs";
import {
  LATTICE_LOAN_FLAGS,
  LATTICE_MODEL_FLAGS,
  latticeLoanOptions,
  latticeModelOptions,
} from "../../src/cli/lattice-flags.js";
import { givenLatticeFlags } from "../../src/commands/lattice-loan-options.js";

const parse = (line: string) =>
  yargs(line.split(" "))
    .options({ ...LATTICE_MODEL_FLAGS, ...LATTICE_LOAN_FLAGS })
    .parseSync();

test.each(Object.entries(LATTICE_LOAN_FLAGS))("--%s sets the option that messages name by it", (name, { type }) => {
  const options = latticeLoanOptions(parse(type === "boolean" ? `--${name}` : `--${name} 2`));
  expect(givenLatticeFlags(options)).toEqual([`--${name}`]);
  const [value] = Object.values(options).filter((given) => given !== undefined);
  expect(value).toBe(name.endsWith("-pct") ? 0.02 : { boolean: true, number: 2, string: "2" }[type]);
});

test("a repeated --lattice-vol gives one function to each factor", () => {
  const { latticeVol } = latticeModelOptions(parse("--lattice-vol constant:4 --lattice-vol constant:1"));
  expect(latticeVol).toEqual(["constant:4", "constant:1"]);
});
