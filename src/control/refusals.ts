import type { FastifyError, FastifyReply } from "fastify";
import { StubwireError, toRefusal } from "../engine/errors.js";
import { overLimit } from "../engine/limits.js";
import type { ControlContext } from "./context.js";

export function sendRefusal(reply: FastifyReply, error: unknown, context: ControlContext): FastifyReply {
  const { httpStatus, code, message, pointer } = refusalFor(error, context);
  return reply
    .code(httpStatus)
    .type("application/json; charset=utf-8")
    .send(JSON.stringify({ error: { code, message, pointer } }));
}

function refusalFor(error: unknown, { limits, report }: ControlContext): StubwireError {
  if (error instanceof StubwireError) return error;
  const { code, statusCode = 500, message } = error as FastifyError;
  if (code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    return new StubwireError("too_large", overLimit(limits, "maxBodyBytes", "The body is too large"));
  }
  if (statusCode === 415) return new StubwireError("unsupported_media_type", "The content-type header is malformed");
  if (statusCode < 500) return new StubwireError("invalid_request", message);
  return toRefusal(error, report, "serving a control request");
}
