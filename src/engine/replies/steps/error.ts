import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { hasExpression } from "../../cel/template.js";
import { metadataBytes } from "../../protocol/metadata.js";
import { ErrorSpec } from "../../protocol/protocol.js";
import { ANY_SHAPE } from "../../protocol/shape.js";
import { stepKind } from "./step.js";

export const ERROR = stepKind({
  keys: { error: Type.Optional(ErrorSpec) },
  holds: {
    details: ({ protocol, catalog }) => ({ ...ANY_SHAPE, element: () => protocol.errors.detailShape(catalog) }),
  },
  textKeys: ["code", "message"],
  standIn: ({ error }, { protocol }) => ({
    error: error && {
      code: hasExpression(error.code) ? protocol.errors.anyCode : error.code,
      message: hasExpression(error.message ?? "") ? "" : error.message,
      details: error.details?.filter((detail) => !hasExpression(detail)),
    },
  }),

  compile({ error }, draft) {
    if (!error) return;
    if (draft.steps.some(({ tag }) => tag === "response"))
      throw invalid("Give response or error, not both; an error can follow a stream", "/error");
    if (draft.steps.some(({ tag }) => tag === "hold"))
      throw invalid("An error ends the call, so it cannot be kept open", "/keep_open");
    const { protocol, catalog, limits } = draft.target;
    const { status, trailers, messageBytes } = protocol.errors.compile(error, catalog, limits);
    draft.metadataBytes.push(
      { pointer: "/error/message", bytes: messageBytes },
      { pointer: "/error/details", bytes: metadataBytes(trailers) },
    );
    draft.steps.push({
      tag: "end",
      ending: "error",
      writesAtOnce: true,
      answersUnreadable: true,
      // It sends no headers first: a client does not retry an error that comes after them.
      play: (call) => call.end(status, trailers),
    });
  },
});
