import type { Limits } from "../../engine/limits.js";
import { answerFromWorker } from "../../files/worker.js";
import { compileSchema, type SchemaJob } from "./compile-schema.js";

await answerFromWorker(({ job, limits }: { job: SchemaJob; limits: Limits }) => compileSchema(job, limits));
