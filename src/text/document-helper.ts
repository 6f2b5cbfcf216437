import { heapBytesOf } from "../base/memory.js";
import { answerAsHelper } from "../offload/answer-as-helper.js";
import { toPieces } from "../offload/pieces.js";
import { type ParseJob, parseHere } from "./document.js";

answerAsHelper(async (job: ParseJob) => {
  const { content, spellings } = await parseHere(job);
  return { pieces: toPieces(content, spellings), heapBytes: heapBytesOf(content) };
});
