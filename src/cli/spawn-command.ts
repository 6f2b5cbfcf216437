import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { invalid, messageOf } from "../base/errors.js";
import { loadSync } from "../base/package-files.js";

/**
 * Starts a command whose arguments are text. On Windows, `npm` and its like are batch files, which only cmd.exe runs:
 * cross-spawn finds them, and escapes their arguments for it.
 */
export function spawnCommand(command: string, args: readonly string[], options: SpawnOptions): ChildProcess {
  if (process.platform !== "win32") return spawn(command, args, options);
  const crossSpawn: typeof spawn = loadSync("cross-spawn");
  try {
    return crossSpawn(command, args, options);
  } catch (error) {
    // It refuses what cmd.exe cannot be given as text: a line break.
    throw invalid(`Cannot run ${command}: ${messageOf(error)}`);
  }
}
