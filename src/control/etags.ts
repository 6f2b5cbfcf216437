import type { FastifyReply, FastifyRequest } from "fastify";
import type { Precondition } from "../engine/actions/versions.js";

export const withEtag = (reply: FastifyReply, version: string): FastifyReply =>
  reply.headers({ etag: `"${version}"`, "access-control-expose-headers": "etag" });

/** A proxy that compresses a reply marks its tag as weak, and a shell may drop the quotes. */
function lists(header: string, version: string | undefined): boolean {
  const tags = header.split(",").map((tag) => tag.trim().replace(/^(W\/)?"|"$/g, ""));
  return version !== undefined && (tags.includes("*") || tags.includes(version));
}

export function preconditionOf({ headers }: FastifyRequest): Precondition | undefined {
  const { "if-match": wanted, "if-none-match": unwanted } = headers;
  if (wanted === undefined && unwanted === undefined) return undefined;
  return (version) =>
    (wanted === undefined || lists(wanted, version)) && (unwanted === undefined || !lists(unwanted, version));
}
