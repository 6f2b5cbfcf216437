import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { folderWith } from "../support/folder.js";
import { freePorts, isListening } from "./ports.js";
import { serverAccount } from "./postgres.js";

/** For the running test, PgBouncer with its defaults, which include session mode. Gives the URL that goes through it. */
export async function behindPgBouncer(url) {
  const { hostname, port: databasePort, username } = new URL(url);
  const [port] = await freePorts(1);
  const folder = folderWith({
    "users.txt": `"${username}" ""\n`,
    "pgbouncer.ini": `[databases]
* = host=${hostname} port=${databasePort}
[pgbouncer]
listen_addr = ${hostname}
listen_port = ${port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
default_pool_size = 22
`,
  });
  chmodSync(folder, 0o755);
  const pgbouncer = spawn("pgbouncer", ["--quiet", join(folder, "pgbouncer.ini")], {
    ...serverAccount(),
    cwd: folder,
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: "inherit",
  });
  await once(pgbouncer, "spawn");
  const exited = once(pgbouncer, "exit");
  onTestFinished(async () => {
    pgbouncer.kill("SIGKILL");
    await exited;
  });
  await vi.waitUntil(() => isListening(hostname, port), 15_000);
  return Object.assign(new URL(url), { port }).href;
}
