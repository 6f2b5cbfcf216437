import { printableLines } from "../engine/text.js";
import type { LoadListener } from "./default-workspace.js";

const MAX_WARNINGS_SHOWN = 20;

/** Writes to standard error. Each message begins with its file, which editors and CI systems link. */
export function printWarnings(warnings: readonly { readonly message: string }[], most = MAX_WARNINGS_SHOWN): void {
  for (const { message } of warnings.slice(0, most)) console.error(printableLines(message));
  if (warnings.length > most) console.error(`and ${warnings.length - most} more warnings; stubwire validate shows all`);
}

export const printLoad: LoadListener = (outcome) =>
  printWarnings("problem" in outcome ? [{ message: outcome.problem }] : outcome.warnings);
