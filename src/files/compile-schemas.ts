import { enforce, type Limits } from "../base/limits.js";
import type { TextFile } from "../engine/protocol/schema.js";
import { EMPTY_CATALOG } from "../protocols/registry.js";
import { compileInTurn } from "../schema/compile/compile-in-turn.js";
import type { CompiledSchema, SchemaJob } from "../schema/compile/compile-schema.js";

/** Gathers a job's files. Those of protobuf are compiled, and each other protocol checks its own. */
export async function compileSchemas(job: SchemaJob, limits: Limits, inHelper?: boolean): Promise<CompiledSchema> {
  let compiled = await compileInTurn(job, limits, inHelper);
  for (const { textFiles } of EMPTY_CATALOG.protocols) {
    const own = compiled.textFiles.filter(({ name }) => textFiles?.names.test(name));
    if (!textFiles || own.length === 0) continue;
    const asked = own.filter(({ isScanned, diskPath }) => !isScanned || diskPath === undefined);
    const bytes = asked.reduce((sum, { source }) => sum + Buffer.byteLength(source ?? ""), 0);
    enforce(limits, "maxSchemaBytes", bytes, "The schema is", { code: "too_large" });
    enforce(limits, "maxSchemaFiles", asked.length, "The schema has", { code: "too_large" });
    const { files, warnings } = await textFiles.check(own);
    const isLost = ({ name, label }: TextFile): boolean =>
      !files.some((file) => file.name === name) && warnings.some(({ file }) => file === label);
    const lost = [...compiled.lost, ...own.filter(isLost).map(({ label }) => label)];
    compiled = {
      ...compiled,
      lost,
      files: [...compiled.files, ...files],
      warnings: [...compiled.warnings, ...warnings],
    };
  }
  return compiled;
}
