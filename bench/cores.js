// The server and the load get a core each, so that neither slows the other.
import { readFileSync } from "node:fs";

/** A container may be given any of the machine's cores, not only the first. */
function allowedCores() {
  const [, ranges] = readFileSync("/proc/self/status", "utf8").match(/^Cpus_allowed_list:\s*(.+)$/m);
  return ranges.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
  });
}

const cores = allowedCores();
if (cores.length < 2) throw new Error("The benchmark needs two cores");

export const coreIds = { server: cores[0], load: cores.at(-1) };

export const pinned = (role, command) => ["taskset", "--cpu-list", String(coreIds[role]), ...command];
