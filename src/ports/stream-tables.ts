// Node keeps a session's streams in a Map and a Set. Once V8 has moved those to the old generation, it puts each new
// version of their tables there too, and the dead ones keep every stream alive until a full collection. Fresh copies
// stay young. On a Node that keeps its streams another way, this does nothing.
import type { Http2Session } from "node:http2";
import { isMap, isSet } from "node:util/types";

const STREAMS_PER_RENEWAL = 64;

interface Tables {
  streams: Map<number, unknown>;
  pendingStreams: Set<unknown>;
}

/** Gives the function to call for each new stream. */
export function keepTablesYoung(session: Http2Session): () => void {
  const key = Object.getOwnPropertySymbols(session).find(({ description }) => description === "state");
  const tables: Tables | undefined = key && Reflect.get(session, key);
  if (!tables || !isMap(tables.streams) || !isSet(tables.pendingStreams)) return () => {};
  let count = 0;
  return () => {
    // The more are open, the more a copy costs.
    if (++count < STREAMS_PER_RENEWAL + tables.streams.size) return;
    count = 0;
    tables.streams = new Map(tables.streams);
    tables.pendingStreams = new Set(tables.pendingStreams);
  };
}
