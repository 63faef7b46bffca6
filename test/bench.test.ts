import { expect, test } from "vitest";
import { node } from "./support/cli.js";

test("every benchmark finds what it imports", async () => {
  const script = `
    import { readdirSync } from "node:fs";
    const files = readdirSync("bench").filter((name) => name.endsWith(".js") && name !== "run.js");
    for (const name of files) await import("./bench/" + name);
    console.log(files.join());`;
  const ended = await node(["--input-type=module", "-e", script]);
  expect(ended).toEqual({ status: 0, stdout: expect.stringContaining("prepayment.js"), stderr: "" });
});
