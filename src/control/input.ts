import type { TObject, TSchema } from "@sinclair/typebox";
import type { FastifyRequest, FastifySchemaCompiler } from "fastify";
import { type ErrorCode, invalid, StubwireError } from "../base/errors.js";
import { getOwn, type Json, mapValues } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { Closed, validate } from "../base/validation.js";
import { quote } from "../base/wording.js";
import { type Parsed, type Reading, readDocument } from "../text/document.js";
import { decodeText } from "../text/encodings.js";

export async function parseBody(request: FastifyRequest, bytes: Buffer, limits: Limits): Promise<Json | undefined> {
  return (await readBody(request, bytes, limits, {})).content;
}

/** Reads a body as JSON whatever its content type claims, since `curl -d` claims a form; or as YAML if it says so. */
export async function readBody(
  { headers, room }: FastifyRequest,
  bytes: Buffer,
  { maxDepth }: Limits,
  { prepareYaml, keepsSpellings }: Reading,
): Promise<Partial<Parsed>> {
  const { "content-type": contentType = "", "content-encoding": compression = "identity" } = headers;
  if (compression !== "identity") {
    throw new StubwireError("unsupported_media_type", `Send the body uncompressed, not as ${quote(compression)}`);
  }
  if (/^multipart\//i.test(contentType)) {
    throw new StubwireError(
      "unsupported_media_type",
      "Send JSON or YAML as the body itself (curl --data-binary @file), not as a form",
    );
  }
  const text = decodeText(bytes, /;\s*charset="?([^\s;"]+)/i.exec(contentType)?.[1]);
  if (text.trim() === "") return {};
  if (/^[^;]*ya?ml/i.test(contentType))
    return readDocument({ text: prepareYaml?.(text) ?? text, format: "yaml", maxDepth, keepsSpellings }, room);
  return readDocument({ text, format: "json", maxDepth, keepsSpellings }, room).catch((error) => {
    if (error.code !== "invalid_body" || !LOOKS_LIKE_YAML.test(text)) throw error;
    throw new StubwireError("invalid_body", `${error.message}. For YAML, send content-type: application/yaml`);
  });
}

const LOOKS_LIKE_YAML = /^\s*(#|---|- |\w+:)/;

/** Whether a body holds nothing but white space. */
export const isBlank = (bytes: Buffer): boolean => bytes.every((byte) => byte === 32 || (byte >= 9 && byte <= 13));

/** What is wrong with no body says little; that there was none says more. */
export function blameEmptyBody(error: unknown): unknown {
  const { validationContext = "body" } = error as { validationContext?: string };
  if (!(error instanceof StubwireError) || error.httpStatus !== 400 || validationContext !== "body") return error;
  const advice = "Send JSON, as with curl -d '{…}' or --data-binary @file; is that file, or a shell variable, empty?";
  return new StubwireError(error.code, `The body is empty (${error.message}). ${advice}`, error.pointer);
}

export const bodyErrorCode = (url: string): ErrorCode => (url.includes("/mocks") ? "invalid_mock" : "invalid_request");

/** For a route that names none: a filter that is ignored could delete more than was meant. */
export const NO_QUERY = Closed({});

/** Checks each part of a request against the schema that also describes it in OpenAPI. */
export const compileValidator: FastifySchemaCompiler<TSchema> = ({ schema, httpPart, url }) => {
  const code = httpPart === "body" ? bodyErrorCode(url) : "invalid_request";
  return (given: unknown) => {
    try {
      const value = httpPart === "body" ? (given ?? {}) : fromUrl(schema as TObject, given as Record<string, unknown>);
      return { value: validate(schema, value, code) };
    } catch (error) {
      if (httpPart === "body" || !(error instanceof StubwireError)) return { error: error as Error };
      return { error: invalid(`In the URL: ${error.message}`) };
    }
  };
};

/** For a route that checks its body itself, and gives the schema only to describe it. */
export const leaveBodyUnchecked: FastifySchemaCompiler<unknown> = (part) =>
  part.httpPart === "body" ? () => true : compileValidator(part as Parameters<typeof compileValidator>[0]);

/** Gives the texts of a URL the types that the schema asks for, where they spell one exactly. */
function fromUrl(schema: TObject, texts: Record<string, unknown>): Record<string, unknown> {
  return mapValues(texts, (text, key) => {
    if (typeof text !== "string") return text;
    if (text.includes("\0")) throw invalid(`${quote(key)} holds a NUL character`);
    const type = getOwn(schema.properties, key)?.type;
    if (type === "integer" && /^-?\d+$/.test(text)) return Number(text);
    return type === "boolean" && /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : text;
  });
}
