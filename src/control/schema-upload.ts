import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { messageOf, StubwireError } from "../engine/errors.js";
import { UpstreamSpec } from "../engine/proxy/upstream.js";
import { quote } from "../engine/text.js";
import { Closed, validate } from "../engine/validation.js";
import { decodeText } from "../files/text.js";
import { copySchema } from "../reflection/copy-schema.js";
import {
  fileOfBytes,
  filesOfDescriptorSet,
  looksLikeDescriptorSet,
  sourceFile,
  type UploadedFile,
} from "../schema/compile/uploaded-file.js";
import type { ControlContext } from "./context.js";
import { parseBody } from "./input.js";

export const SchemaUpload = Type.Union([
  Closed({
    files: Type.Object(
      {},
      { additionalProperties: Type.String(), description: "The text of each .proto file, by its path." },
    ),
  }),
  UpstreamSpec,
]);

/** The files of an upload in any of its forms: JSON or YAML, a multipart form, a binary descriptor set, or an upstream. */
export async function readUpload(
  request: FastifyRequest,
  bytes: Buffer,
  { limits, upstreams }: ControlContext,
): Promise<UploadedFile[]> {
  const contentType = request.headers["content-type"] ?? "";
  if (/^multipart\//i.test(contentType)) return readForm(contentType, bytes);
  if (looksLikeDescriptorSet(bytes)) return filesOfDescriptorSet(bytes);
  if (/^\s*(syntax|edition|\/[/*])/.test(decodeText(bytes.subarray(0, 16).filter((byte) => byte > 0 && byte < 128)))) {
    throw new StubwireError(
      "invalid_schema",
      "A .proto file needs its name: send it as a form, with curl -F file=@api.proto",
    );
  }
  const body = validate(SchemaUpload, (await parseBody(request, bytes, limits)) ?? {}, "invalid_schema");
  if ("upstream" in body) return copySchema(body, upstreams, limits);
  return Object.entries(body.files as Record<string, string>).map(([name, text]) => sourceFile(name, text));
}

async function readForm(contentType: string, bytes: Buffer): Promise<UploadedFile[]> {
  const { Busboy } = await import("@fastify/busboy");
  const parts: { name: string; chunks: Buffer[] }[] = [];
  try {
    await new Promise((resolve, reject) => {
      new Busboy({ headers: { "content-type": contentType }, preservePath: true, isPartAFile: () => true })
        .on("file", (field, stream, fileName) => {
          // `curl -F shop/api.proto=@file` is the shortest way to keep a folder.
          const part = { name: /\.proto$/i.test(field) ? field : (fileName ?? field), chunks: [] as Buffer[] };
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
  return parts.flatMap(({ name, chunks }) => fileOfBytes(name, Buffer.concat(chunks)));
}
