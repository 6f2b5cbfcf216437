import type { Limits } from "../../base/limits.js";
import { answerAsHelper } from "../../offload/answer-as-helper.js";
import { compileSchema, type SchemaJob } from "./compile-schema.js";

answerAsHelper(({ job, limits }: { job: SchemaJob; limits: Limits }) => compileSchema(job, limits));
