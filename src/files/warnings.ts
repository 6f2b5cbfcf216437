import type { Warning } from "../base/warning.js";
import { printable, printableLines } from "../base/wording.js";
import type { LoadListener } from "./default-workspace.js";

const MAX_WARNINGS_SHOWN = 20;

/** Writes to standard error. A message about a file begins with it, which editors and CI systems link. */
export function printWarnings(
  warnings: readonly Pick<Warning, "message" | "pointer">[],
  most = MAX_WARNINGS_SHOWN,
): void {
  for (const { message, pointer } of warnings.slice(0, most))
    console.error(pointer ? printable(`stubwire: ${message} (at ${pointer})`) : printableLines(message));
  if (warnings.length > most) console.error(`and ${warnings.length - most} more warnings; stubwire validate shows all`);
}

export const printLoad: LoadListener = (outcome) =>
  printWarnings("problem" in outcome ? [{ message: outcome.problem }] : outcome.warnings);
