import { setTimeout as sleep } from "node:timers/promises";
import { builtCli } from "./process.js";

const MARK = "heap-used";
const REPORT_ON_SIGNAL = `process.on("SIGUSR2", () => { gc(); gc(); console.log("${MARK}", process.memoryUsage().heapUsed); })`;

/** The command line for a server whose heap is capped, and that `liveHeapBytes` can measure. It runs `preloads` first. */
export function cappedCli(heapMib, preloads = []) {
  const [node, script] = builtCli;
  const imports = [REPORT_ON_SIGNAL, ...preloads].map(
    (code) => `--import=data:text/javascript,${encodeURIComponent(code)}`,
  );
  return [node, `--max-old-space-size=${heapMib}`, "--expose-gc", ...imports, script];
}

/** The heap that such a server uses after a full collection. */
export async function liveHeapBytes(server) {
  const reports = () => server.output().match(new RegExp(`(?<=^${MARK} )\\d+`, "gm")) ?? [];
  const before = reports().length;
  process.kill(server.pid, "SIGUSR2");
  while (reports().length === before) {
    await sleep(10);
    // Throws if the server has died.
    process.kill(server.pid, 0);
  }
  return Number(reports().at(-1));
}
