import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { COMMANDS } from "../../src/cli/command-table.js";
import { flagsOf, parse } from "../../src/cli/parse.js";
import { ratepath } from "../support/cli.js";

afterEach(() => void vi.restoreAllMocks());

/** Help wraps its lines where it likes. */
const squeezed = (text: string) => text.replace(/\s+/g, "");

function help(...argv: string[]) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  expect(parse([...argv, "--help"])).toBeUndefined();
  return log.mock.calls.join("\n");
}

test("--help lists every command with its summary", () => {
  const text = squeezed(help());
  for (const { name, summary } of COMMANDS) expect(text).toContain(squeezed(`ratepath ${name} ${summary}`));
});

describe.each(COMMANDS.map((command) => [command.name, command] as const))("%s", (name, command) => {
  test("--help lists every flag, and shows each example on a line of its own", () => {
    const text = help(name);
    for (const flag of Object.keys(flagsOf(command))) expect(text).toContain(`--${flag} `);
    expect(command.examples.length).toBeGreaterThan(0);
    const lines = text.split("\n").map((line) => line.trim());
    for (const [example] of command.examples) expect(lines).toContain(`ratepath ${name} ${example}`.trim());
  });

  test("its examples use only flags that it has", () => {
    for (const [example] of command.examples)
      expect(parse([name, ...example.split(" ").filter(Boolean)])!.command).toBe(command);
  });
});

test.each([
  [["revalue", "--portfollio", "a.csv"], "Did you mean --portfolio?"],
  [["revalue", "--meanReversion", "0.1"], "Did you mean --mean-reversion?"],
  [["fair-rate", "--amortization", "linear"], "Did you mean --amortisation?"],
  [["fair-rate", "--penalty", "1"], "Did you mean --penalty-pct?"],
  [["revalu"], "Did you mean revalue?"],
  [["curve", "--zzzzzzzz"], "--help lists them"],
])("%j gets: %s", (argv, message) => {
  expect(() => parse(argv)).toThrow(message);
});

test("a long flag with any one letter doubled is suggested back", () => {
  const flags = COMMANDS.flatMap((command) => Object.keys(flagsOf(command)).map((flag) => [command.name, flag]));
  const property = fc.property(
    fc.constantFrom(...flags.filter(([, flag]) => flag.length > 5)),
    fc.nat(),
    ([name, flag], n) => {
      const at = n % flag.length;
      expect(() => parse([name, `--${flag.slice(0, at + 1)}${flag.slice(at)}`])).toThrow(`Did you mean --${flag}?`);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a mistyped flag gets one line on standard error, and status 2", async () => {
  expect(await ratepath("revalue", "--exmaple")).toEqual({
    status: 2,
    stdout: "",
    stderr: "ratepath: revalue has no flag --exmaple. Did you mean --example?\n",
  });
});

test("a shared flag that a command has no use for is set aside, with its value", () => {
  const { args, idle } = parse(["curve", "--mean-reversion", "-1e-8", "--no-control-variates", "--curve", "c.csv"])!;
  expect(idle).toEqual(["mean-reversion", "control-variates"]);
  expect(args.given).toEqual({ curve: "c.csv" });
  expect(parse(["breakeven", "--backend", "wasm", "--seed", "2"])!.idle).toEqual(["seed"]);
});

test("a command that always simulates refuses another method", async () => {
  const { status, stderr } = await ratepath("converge", "--example", "--method", "pde");
  expect([status, stderr]).toEqual([2, expect.stringContaining("--method: expected mc")]);
});
