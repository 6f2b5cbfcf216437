import type { FastifyError, FastifyReply } from "fastify";
import { type ErrorReporter, StubwireError, toRefusal } from "../base/errors.js";

export function sendRefusal(reply: FastifyReply, error: unknown, report: ErrorReporter): FastifyReply {
  const refusal = refusalFor(error, report);
  if (refusal.code === "unauthorized") reply.header("www-authenticate", "Bearer");
  if (refusal.code === "unavailable") reply.header("retry-after", 1);
  return reply.code(refusal.httpStatus).type("application/json; charset=utf-8").send(refusal.toBodyText());
}

function refusalFor(error: unknown, report: ErrorReporter): StubwireError {
  if (error instanceof StubwireError) return error;
  const { statusCode = 500, message } = error as FastifyError;
  if (statusCode === 415) return new StubwireError("unsupported_media_type", "The content-type header is malformed");
  if (statusCode < 500) return new StubwireError("invalid_request", message);
  return toRefusal(error, report, "serving a control request");
}
