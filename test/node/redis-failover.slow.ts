/** One address that leads first to a primary, and then to the replica that takes over from it. */
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { revalue, worker } from "../../src/index.js";
import { client, expected, halfWay, long, small, workerProcess } from "../support/cluster.js";
import { noRedis, printed, startRedis } from "../support/redis.js";

/** Like a name in DNS: a change of `target` moves new connections, and leaves those that are open where they are. */
async function address(target: number) {
  const sockets: Socket[] = [];
  const server = createServer((near) => {
    const far = connect(name.target, "127.0.0.1");
    for (const socket of [near, far]) sockets.push(socket.on("error", () => (near.destroy(), far.destroy())));
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => (sockets.forEach((socket) => socket.destroy()), void server.close()));
  const name = {
    target,
    url: `redis://127.0.0.1:${(server.address() as any).port}`,
    /** The open connections stay open, and carry nothing more. */
    silence: () => sockets.forEach((socket) => socket.unpipe()),
  };
  return name;
}

async function primaryAndReplica() {
  const settings = (port: number) => `--port ${port} --repl-diskless-sync-delay 0`.split(" ");
  const [first, second] = [await startRedis(settings), await startRedis(settings)];
  const [old, next] = [client(first.port), client(second.port)];
  await next.replicaof("127.0.0.1", first.port);
  await vi.waitFor(async () => expect(await next.info("replication")).toContain("master_link_status:up"), 30_000);
  const name = await address(first.port);
  return {
    name,
    replicaUrl: second.url,
    promote: () => next.replicaof("NO", "ONE"),
    demote: () => old.replicaof("127.0.0.1", second.port),
    repoint: () => void (name.target = second.port),
  };
}

describe.skipIf(noRedis())("in a failover", () => {
  test.each(["demoted", "silent"])(
    "whose old primary is %s, a run and its worker move, and no digit changes",
    async (fate) => {
      const { name, promote, demote, repoint } = await primaryAndReplica();
      const { child, done } = await workerProcess(name.url);
      const { acted, onProgress } = halfWay(() =>
        promote()
          .then(repoint)
          .then(fate === "demoted" ? demote : name.silence),
      );
      expect(await revalue({ ...long, cluster: name.url, onProgress })).toEqual(await expected());
      expect(acted).toHaveBeenCalledOnce();
      expect(await revalue({ ...small, cluster: name.url })).toEqual(await revalue(small));
      child.kill("SIGTERM");
      expect(await done).toMatchObject({ status: 0, stderr: expect.stringContaining("is back") });
    },
  );

  test("while the address still leads to the old primary, a run gives up and a worker waits, each saying why", async () => {
    const { name, promote, demote, repoint } = await primaryAndReplica();
    const { child, done } = await workerProcess(name.url);
    const { onProgress } = halfWay(() => promote().then(demote));
    await expect(revalue({ ...long, cluster: name.url, clusterWait: 3, onProgress })).rejects.toThrow(
      /is a read-only replica.*Gave up/,
    );
    repoint();
    await printed(child.stderr, "is back");
    expect(await revalue({ ...small, cluster: name.url })).toEqual(await revalue(small));
    child.kill("SIGTERM");
    expect((await done).stderr).toMatch(/^.*is ready.*\n.*read-only replica.*\n.*is back\n.*finishing.*\n$/);
  });

  test("a worker that is left on a replica can be stopped", async () => {
    const { name, promote, demote } = await primaryAndReplica();
    const { child, done } = await workerProcess(name.url);
    await Promise.all([printed(child.stderr, "read-only replica"), promote().then(demote)]);
    child.kill("SIGTERM");
    expect((await done).status).toBe(0);
  });

  test("a replica's own address is refused at the start", async () => {
    const { replicaUrl: cluster } = await primaryAndReplica();
    await expect(worker({ cluster, threads: 1 })).rejects.toThrow(/read-only replica.*leads to the primary/);
    await expect(revalue({ ...small, cluster })).rejects.toThrow(/read-only replica.*leads to the primary/);
  });
});

test.skipIf(noRedis())("a worker and a run wait for a Redis that is loading its data", async () => {
  const slowly = "--enable-debug-command yes --key-load-delay 2000 --loading-process-events-interval-bytes 1024";
  const { url: cluster, port } = await startRedis((port) => `--port ${port} ${slowly}`.split(" "));
  const admin = client(port);
  await admin.call("DEBUG", "POPULATE", 1000, "key", 100);
  const [reloaded, probe] = [admin.call("DEBUG", "RELOAD"), client(port, { enableReadyCheck: false })];
  await vi.waitFor(() => expect(probe.get("key")).rejects.toThrow("LOADING"), 10_000);
  const running = await worker({ cluster, threads: 1, backend: "wasm" });
  onTestFinished(async () => void (await running.close()));
  await reloaded;
  expect(await revalue({ ...small, cluster })).toEqual(await revalue(small));
});
