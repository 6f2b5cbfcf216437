import { StubwireError } from "../engine/errors.js";
import { type Limits, resolveLimits } from "../engine/limits.js";
import { type FileOptions, loadFiles } from "../files/load-files.js";

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export async function validateFiles(paths: readonly string[], options: FileOptions & Partial<Limits>): Promise<void> {
  const { change } = await loadFiles(
    { ...options, mocks: [...(options.mocks ?? []), ...paths] },
    resolveLimits(options),
  );
  const [mocks, schemaFiles] = [change.added.length, change.rebuilt.catalog.files.length];
  if (mocks + schemaFiles === 0)
    throw new StubwireError("invalid_request", "There is nothing to check: give mock files, or --proto");
  console.log(`OK: ${counted(mocks, "mock")}, ${counted(schemaFiles, "schema file")}`);
}
