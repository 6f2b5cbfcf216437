// A server with `--workers`, whose workers a test can reach one by one. Linux only.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { spawnServer } from "../support/process.js";

const LOOKS_PER_CONNECTION = 50;

export function workersOf({ pid }) {
  const children = execFileSync("ps", ["-o", "pid=,args=", "--ppid", String(pid)], { encoding: "utf8" }).split("\n");
  return children.filter((line) => line.includes(" serve ")).map((line) => Number.parseInt(line, 10));
}

export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

function holdsOtherEnd(pid, { localPort, remotePort }) {
  const hex = (port) => port.toString(16).toUpperCase().padStart(4, "0");
  const row = new RegExp(`:${hex(remotePort)} \\w+:${hex(localPort)} 01(?: +\\S+){5} +(\\d+)`);
  const inode = row.exec(readFileSync("/proc/net/tcp", "utf8"))?.[1];
  return readdirSync(`/proc/${pid}/fd`).some((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`) === `socket:[${inode}]`;
    } catch {
      return false;
    }
  });
}

/** Connects again and again, until the connection is handed to this worker. */
async function connectTo(pid, pids, port) {
  while (isRunning(pid)) {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true }).on("error", () => {});
    await once(socket, "connect");
    for (let looks = 0; looks < LOOKS_PER_CONNECTION; looks++) {
      const holder = pids.find((each) => isRunning(each) && holdsOtherEnd(each, socket));
      if (holder === pid) return socket;
      if (holder) break;
      await sleep(2);
    }
    socket.destroy();
  }
  throw new Error("The worker has ended");
}

/** One at a time: two doors that dial in step could each get the other's worker for good. */
let dialling = Promise.resolve();

/** A port of its own, whose connections all reach one worker. */
async function openDoor(pid, pids, port) {
  const door = createServer({ noDelay: true }, (client) => {
    client.on("error", () => {});
    dialling = dialling
      .then(() => connectTo(pid, pids, port))
      .then((server) => {
        server.on("error", () => client.destroy());
        client.on("close", () => server.destroy());
        client.pipe(server).pipe(client);
      })
      .catch(() => client.destroy());
  });
  await once(door.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${door.address().port}`;
}

/** The workers that it has now, each in the form of a server. */
export function doorsOf(server) {
  const pids = workersOf(server);
  const portOf = (address) => Number(address.split(":").at(-1));
  return Promise.all(
    pids.map(async (pid) => ({
      pid,
      httpUrl: `http://${await openDoor(pid, pids, portOf(server.httpUrl))}`,
      grpcEndpoint: await openDoor(pid, pids, portOf(server.grpcEndpoint)),
      async kill(signal = "SIGTERM") {
        process.kill(pid, signal);
        await expect.poll(() => isRunning(pid)).toBe(false);
      },
    })),
  );
}

export const spawnWorkers = (db, flags = []) =>
  spawnServer(["--db", db, "--drain-ms", "0", "--workers", "2", ...flags]);
