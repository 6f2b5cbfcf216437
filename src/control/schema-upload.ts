import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { messageOf, StubwireError } from "../base/errors.js";
import { Closed, validate } from "../base/validation.js";
import { quote } from "../base/wording.js";
import { UpstreamSpec } from "../engine/protocol/upstream.js";
import { SCANNED_FILES } from "../schema/imports/file-names.js";
import { isDescriptorSet } from "../schema/sources/descriptor-set.js";
import type { Part, Upload } from "../schema/sources/upload.js";
import { decodeText } from "../text/encodings.js";
import type { ControlContext } from "./context.js";
import { parseBody } from "./input.js";

export const SchemaUpload = Type.Union([
  Closed({
    files: Type.Object(
      {},
      { additionalProperties: Type.String(), description: "The text of each .proto or .x file, by its path." },
    ),
  }),
  UpstreamSpec,
]);

/** The files of an upload in any of its forms: JSON or YAML, a multipart form, a binary descriptor set, or an upstream. */
export async function readUpload(
  request: FastifyRequest,
  bytes: Buffer,
  { limits, upstreams }: ControlContext,
): Promise<Pick<Upload, "parts" | "files">> {
  const contentType = request.headers["content-type"] ?? "";
  if (/^multipart\//i.test(contentType)) return { parts: await readForm(contentType, bytes) };
  if (isDescriptorSet(bytes)) return { parts: [{ name: "the upload", data: bytes }] };
  if (/^\s*(syntax|edition|\/[/*])/.test(decodeText(bytes.subarray(0, 16).filter((byte) => byte > 0 && byte < 128)))) {
    throw new StubwireError(
      "invalid_schema",
      "A .proto file needs its name: send it as a form, with curl -F file=@api.proto",
    );
  }
  const body = validate(SchemaUpload, (await parseBody(request, bytes, limits)) ?? {}, "invalid_schema");
  if ("upstream" in body)
    return { files: await (await import("../reflection/copy-schema.js")).copySchema(body, upstreams, limits) };
  return { parts: Object.entries(body.files as Record<string, string>).map(([name, data]) => ({ name, data })) };
}

async function readForm(contentType: string, bytes: Buffer): Promise<Part[]> {
  const { Busboy } = await import("@fastify/busboy");
  const parts: { name: string; chunks: Buffer[] }[] = [];
  try {
    await new Promise((resolve, reject) => {
      new Busboy({ headers: { "content-type": contentType }, preservePath: true, isPartAFile: () => true })
        .on("file", (field, stream, fileName) => {
          // `curl -F shop/api.proto=@file` is the shortest way to keep a folder.
          const part = { name: SCANNED_FILES.test(field) ? field : (fileName ?? field), chunks: [] as Buffer[] };
          parts.push(part);
          stream.on("data", (chunk) => part.chunks.push(chunk)).on("error", reject);
        })
        .on("error", reject)
        .on("finish", () => resolve(undefined))
        .end(bytes);
    });
  } catch (error) {
    throw new StubwireError("invalid_body", `The form is broken: ${quote(messageOf(error))}`);
  }
  return parts.map(({ name, chunks }) => ({ name, data: Buffer.concat(chunks) }));
}
