import { execFile, execFileSync } from "node:child_process";
import { appendFileSync, chownSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../support/process.js";
import { freePorts } from "./ports.js";

const DEBIAN_VERSIONS = "/usr/lib/postgresql";

/** Debian keeps the server's programs off the PATH. */
export function postgresProgram(name) {
  if (!existsSync(DEBIAN_VERSIONS)) return name;
  const [newest] = readdirSync(DEBIAN_VERSIONS).sort((left, right) => right - left);
  return join(DEBIAN_VERSIONS, newest, "bin", name);
}

/** PostgreSQL refuses to run as root. */
export function serverAccount() {
  if (process.getuid() !== 0) return { uid: process.getuid(), gid: process.getgid() };
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

/** Starts a throwaway PostgreSQL on a free loopback port. */
export async function startPostgres() {
  const { path, remove } = scratchFolder();
  const account = serverAccount();
  chownSync(path, account.uid, account.gid);
  const data = join(path, "data");
  const run = (name, ...args) =>
    promisify(execFile)(postgresProgram(name), ["-D", data, ...args], { ...account, cwd: path });
  const [port] = await freePorts(1);
  await run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
  // No test cuts the power, and what the system has been handed survives a crash of PostgreSQL.
  appendFileSync(
    join(data, "postgresql.conf"),
    `listen_addresses = '127.0.0.1'\nport = ${port}\nunix_socket_directories = ''\nmax_connections = 300\nfsync = off\n`,
  );
  const start = () => run("pg_ctl", "--log", join(path, "log"), "start");
  const stop = (mode) => run("pg_ctl", "--mode", mode, "stop");
  await start();
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    folder: data,
    start,
    stop,
    /** Restarts it with these files, such as pg_hba.conf, in its data folder. */
    async restartWith(files) {
      for (const [name, content] of Object.entries(files)) {
        writeFileSync(join(data, name), content, { mode: 0o600 });
        chownSync(join(data, name), account.uid, account.gid);
      }
      await stop("fast");
      await start();
    },
    async remove() {
      if (existsSync(join(data, "postmaster.pid"))) await stop("immediate");
      remove();
    },
  };
}
