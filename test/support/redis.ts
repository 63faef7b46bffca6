import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { missing } from "./needs.js";

export const noRedis = () => missing("redis-server", spawnSync("redis-server", ["--version"]).status === 0);

/** A port on loopback that nothing listens on. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as any;
  await once(server.close(), "close");
  return port;
}

/** Resolves once the stream has printed the text. */
export function printed(stream: any, text: string) {
  let seen = "";
  return new Promise<void>((resolve, reject) => {
    stream.on("data", (part) => (seen += part).includes(text) && resolve());
    stream.on("end", () => reject(new Error(`it ended without printing "${text}": ${seen}`)));
  });
}

/** A Redis of the test's own, which keeps nothing on disk and stops when the test ends. */
export async function startRedis(settings = (port: number) => ["--port", String(port)]) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "ratepath-redis-"));
  let server;
  const start = async () => {
    server = spawn("redis-server", ["--bind", "127.0.0.1", "--save", "", "--dir", folder, ...settings(port)]);
    await printed(server.stdout, "Ready to accept connections");
  };
  const kill = async () => void (server.kill("SIGKILL") && (await once(server, "exit")));
  onTestFinished(() => kill().then(() => rmSync(folder, { recursive: true })));
  await start();
  return { port, url: `redis://127.0.0.1:${port}`, start, kill };
}
