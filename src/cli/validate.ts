import { StubwireError } from "../base/errors.js";
import { type Limits, resolveLimits } from "../base/limits.js";
import { counted } from "../base/wording.js";
import { type FileOptions, loadFiles } from "../files/load-files.js";
import { printWarnings } from "../files/warnings.js";

/** Gives the code to exit with: 1 if a file was left out. */
export async function validateFiles(paths: readonly string[], options: FileOptions & Partial<Limits>): Promise<number> {
  const { change, schema, data, warnings } = await loadFiles(
    { ...options, mocks: [...(options.mocks ?? []), ...paths] },
    resolveLimits(options),
  );
  printWarnings(warnings, warnings.length);
  const [mocks, schemaFiles] = [change.added.length, change.rebuilt.catalog.fileNames().length];
  const records = [...data.values()].reduce((sum, { size }) => sum + size, 0);
  if (mocks + schemaFiles + records === 0)
    throw new StubwireError("invalid_request", "There is nothing to check: give mock files, or --proto");
  const loaded = `${counted(mocks, "mock")}, ${counted(schemaFiles, "schema file")}${records > 0 ? `, ${counted(records, "record")}` : ""}`;
  console.log(
    schema.lost.length === 0 ? `OK: ${loaded}` : `${counted(schema.lost.length, "file")} left out. Loaded: ${loaded}`,
  );
  return schema.lost.length === 0 ? 0 : 1;
}
