import { parentPort, workerData } from "node:worker_threads";
import { StubwireError } from "../engine/errors.js";
import { type ParseOutcome, parseHere } from "./document.js";

async function parse(): Promise<ParseOutcome> {
  try {
    return { value: await parseHere(workerData) };
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    return { code: error.code, message: error.message };
  }
}

parentPort?.postMessage(await parse());
