// A case is data: `{name, stubs, calls}`, and perhaps `files` that its stubs read and the `warnings` that they give.
// `stubs` is the content of one stub file, or its text if it is YAML. The calls go to shop.Shop, in order.
import { expect } from "vitest";
import { mapValues } from "../../src/base/json.js";
import { ITEM } from "../support/shop.js";

/** Each server has its own code and words for a call that no stub takes. */
export const NO_MATCH = "no match";

/** `send` is a message or a list of them. In `answer`, a RegExp stands for any text that it matches. */
export const call = (send, answer, options) => ({ send, answer, ...options });

export const named = (displayName) => ({ displayName });
export const replies = (...responses) => ({ responses });
export const fails = (code, message = "") => ({ code, message });

export const wins = (name, send, options) => call(send, replies(named(name)), options);
export const hit = (send, options) => wins("hit", send, options);
export const miss = (send, options) => call(send, NO_MATCH, options);

export const idOf = (digit) => `aaaaaaaa-0000-4000-8000-00000000000${digit}`;

export const LIST = { method: "List" };
export const UPLOAD = { method: "Upload" };
export const CHAT = { method: "Chat" };

/** For a stub that waits far longer than this call does. */
export const timesOut = (options) => call({}, fails(4, /deadline/i), { timeoutMs: 200, ...options });

/** Stubwire's words, and WireMock's, which a stub with the status 404 has too. */
const MISS = /^No (mock |matching stub mapping found)/;

/** Makes the calls, and expects their answers. `missPattern` tells the message of a miss. */
export async function expectAnswers(client, calls, missPattern = MISS) {
  for (const { send, answer, method = "Get", ...options } of calls) {
    const outcome = await client.stream(`/shop.Shop/${method}`, [send].flat(), { ...ITEM, ...options });
    expect
      .soft(
        missPattern.test(outcome.message) ? NO_MATCH : answerOf(outcome),
        JSON.stringify({ method, send, ...options }),
      )
      .toEqual(withPatterns(answer));
  }
}

function answerOf({ code, message, responses, headers, trailers }) {
  const [status] = trailers["grpc-status-details-bin"] ?? [];
  const own = (metadata) => Object.entries(metadata).filter(([name]) => name.startsWith("x-"));
  return {
    ...(code !== 0 && { code, message }),
    ...(responses.length > 0 && { responses }),
    ...(own(headers).length > 0 && { headers: Object.fromEntries(own(headers)) }),
    ...(own(trailers).length > 0 && { trailers: Object.fromEntries(own(trailers)) }),
    ...(status && { statusBytes: status.toString("latin1") }),
  };
}

function withPatterns(value) {
  if (value instanceof RegExp) return expect.stringMatching(value);
  if (Array.isArray(value)) return value.map(withPatterns);
  return typeof value === "object" && value !== null ? mapValues(value, withPatterns) : value;
}
