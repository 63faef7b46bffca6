import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { COMMAND_NAMES } from "../../src/commands/table.js";
import { helpOf } from "../../src/cli/help.js";
import { flagsOf, loadCommand, parse } from "../../src/cli/parse.js";
import { ratepath, scratch } from "../support/cli.js";
import { parsed } from "../support/in-process.js";

const file = scratch();
const COMMANDS = await Promise.all(COMMAND_NAMES.map(loadCommand));

/** Help wraps its lines where it likes. */
const squeezed = (text: string) => text.replace(/\s+/g, "");

test("--help lists every command with its summary", async () => {
  const text = squeezed(await helpOf());
  for (const { name, summary } of COMMANDS) expect(text).toContain(squeezed(`ratepath ${name} ${summary}`));
});

test.each([["hedge --help"], ["-h hedge"], ["hedge help"], ["help hedge"], ["hedge --curve --help"]])(
  "%s asks for its help",
  async (line) => {
    expect(await parse(line.split(" "))).toMatchObject({ kind: "help", command: { name: "hedge" } });
  },
);

test("a value that is the word help is only a value", async () => {
  expect((await parsed("curve", "--curve", "help")).args.given).toEqual({ curve: "help" });
});

test("the command line prints help and its version, and without a command its usage and status 2", async () => {
  const [help, version, nothing] = await Promise.all([ratepath("curve", "-h"), ratepath("--version"), ratepath()]);
  expect(help).toEqual({ status: 0, stdout: expect.stringMatching(/^ratepath curve\n[^]*Examples:/), stderr: "" });
  expect(version.stdout).toBe(`${JSON.parse(readFileSync("package.json", "utf8")).version}\n`);
  expect(nothing).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(/Commands:[^]*give a command/) });
});

describe.each(COMMANDS.map((command) => [command.name, command] as const))("%s", (name, command) => {
  test("--help lists every flag, and shows each example on a line of its own", async () => {
    const text = await helpOf(command);
    for (const flag of Object.keys(flagsOf(command))) expect(text).toContain(`--${flag} `);
    expect(command.examples.length).toBeGreaterThan(0);
    const lines = text.split("\n").map((line) => line.trim());
    for (const [example] of command.examples) expect(lines).toContain(`ratepath ${name} ${example}`.trim());
  });

  test("its examples use only flags that it has", async () => {
    for (const [example] of command.examples) {
      // A config is read as the line is parsed.
      const words = example
        .split(" ")
        .filter(Boolean)
        .map((word) => (command.configs && word.endsWith(".json") ? file(word, "{}") : word));
      expect((await parsed(name, ...words)).command.name).toBe(name);
    }
  });
});

test.each([
  [["revalue", "--portfollio", "a.csv"], "Did you mean --portfolio?"],
  [["revalue", "--meanReversion", "0.1"], "Did you mean --mean-reversion?"],
  [["fair-rate", "--amortization", "linear"], "Did you mean --amortisation?"],
  [["fair-rate", "--penalty", "1"], "Did you mean --penalty-pct?"],
  [["revalu"], "Did you mean revalue?"],
  [["curve", "--zzzzzzzz"], "--help lists them"],
])("%j gets: %s", async (argv, message) => {
  await expect(parse(argv)).rejects.toThrow(message);
});

test("a long flag with any one letter doubled is suggested back", async () => {
  const flags = COMMANDS.flatMap((command) => Object.keys(flagsOf(command)).map((flag) => [command.name, flag]));
  const property = fc.asyncProperty(
    fc.constantFrom(...flags.filter(([, flag]) => flag.length > 5)),
    fc.nat(),
    async ([name, flag], n) => {
      const at = n % flag.length;
      await expect(parse([name, `--${flag.slice(0, at + 1)}${flag.slice(at)}`])).rejects.toThrow(
        `Did you mean --${flag}?`,
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a mistyped flag gets one line on standard error, and status 2", async () => {
  expect(await ratepath("revalue", "--exmaple")).toEqual({
    status: 2,
    stdout: "",
    stderr: "ratepath: revalue has no flag --exmaple. Did you mean --example?\n",
  });
});

test("a shared flag that a command has no use for is set aside, with its value", async () => {
  const { args, idle } = await parsed("curve", "--step-factor", "-1e-8", "--no-control-variates", "--curve", "c.csv");
  expect(idle).toEqual(["step-factor", "control-variates"]);
  expect(args.given).toEqual({ curve: "c.csv" });
  expect((await parsed("breakeven", "--backend", "wasm", "--seed", "2")).idle).toEqual(["seed"]);
});

test("a command that always simulates refuses another method", async () => {
  const { status, stderr } = await ratepath("converge", "--example", "--method", "pde");
  expect([status, stderr]).toEqual([2, expect.stringContaining("--method: expected one of mc")]);
});
