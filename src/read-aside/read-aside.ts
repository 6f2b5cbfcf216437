import { StubwireError } from "../base/errors.js";
import { noteKeys } from "../base/json.js";
import { Pacer } from "../base/scheduling.js";
import type { ReadAside } from "../engine/exchange/read-message.js";
import type { Catalog } from "../engine/protocol/catalog.js";
import { isTextOnly } from "../engine/protocol/schema.js";
import { HelperPool } from "../offload/helper-pool.js";
import { fromPieces } from "../offload/pieces.js";
import type { Answer, Question } from "./message-helper.js";

// A workspace uses one helper at a time, so with two it cannot make another wait.
const helpers = new HelperPool("message-helper", 2, 30_000);
const TIMEOUT_MS = 60_000;

const catalogIds = new WeakMap<Catalog, number>();
let lastCatalogId = 0;

const tooHeavy = (): StubwireError =>
  new StubwireError("too_large", "Decoded, the message takes more memory or time than the server has for one message");

export const readAside: ReadAside = ({ id, catalog }, job, isWanted) => {
  const catalogId = catalogIds.get(catalog) ?? ++lastCatalogId;
  catalogIds.set(catalog, catalogId);
  return helpers.run({ owner: id, timeoutMs: TIMEOUT_MS, tooHeavy }, async (ask) => {
    if (!isWanted()) return undefined;
    const question: Question = { job, catalogId };
    let answer = await ask<Answer>(question);
    if (answer === "send the files")
      answer = await ask({
        ...question,
        files: catalog.files.map((file) => (isTextOnly(file) ? file : { ...file, source: null })),
      });
    if (typeof answer === "string") throw tooHeavy();
    const { pieces, ...reading } = answer;
    return { ...reading, build: pieces && (() => fromPieces(pieces, { pacer: new Pacer(true), onKeys: noteKeys })) };
  });
};
