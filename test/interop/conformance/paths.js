// Where install-clients.js puts connectrpc/conformance.
import { join } from "node:path";
import { repoRoot } from "../../support/process.js";

export const conformanceModule = { path: "connectrpc.com/conformance", version: "v1.0.7" };
export const conformanceFolder = join(repoRoot, ".cache", `conformance-${conformanceModule.version}`);
export const conformanceRunner = join(conformanceFolder, "connectconformance");

/** A link to the module's source, in Go's cache. */
export const conformanceSource = join(conformanceFolder, "source");
export const protoFolder = join(conformanceSource, "proto");
export const suiteFolder = join(conformanceSource, "internal/app/connectconformance/testsuites/data");
