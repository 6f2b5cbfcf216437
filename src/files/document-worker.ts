import { parseHere } from "./document.js";
import { answerFromWorker } from "./worker.js";

await answerFromWorker(parseHere);
