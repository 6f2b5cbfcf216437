import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { FastifyReply } from "fastify";
import { packageFile } from "../base/package-files.js";

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

const CONTENT_SECURITY_POLICY =
  "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** Sends a file of `dist/public`. `path` never comes from a request. */
export async function sendPublicFile(reply: FastifyReply, path: string): Promise<FastifyReply> {
  return reply
    .type(CONTENT_TYPES[extname(path)] as string)
    .headers({
      "content-security-policy": CONTENT_SECURITY_POLICY,
      "referrer-policy": "no-referrer",
      "cache-control": "no-cache",
    })
    .send(await readFile(packageFile(`dist/public/${path}`)));
}
