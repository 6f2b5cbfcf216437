import { answerAsHelper } from "../offload/answer-as-helper.js";
import { toPieces } from "../offload/pieces.js";
import { type ParseJob, parseHere } from "./document.js";

answerAsHelper(async (job: ParseJob) => toPieces(await parseHere(job)));
