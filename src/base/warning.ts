import { type Static, Type } from "@sinclair/typebox";

const Warning = Type.Object({
  message: Type.String(),
  file: Type.Optional(Type.String()),
  pointer: Type.Optional(Type.String()),
  services: Type.Optional(Type.Array(Type.String(), { description: "Those that the files left out declare." })),
});
/** Something that was taken, but is probably a mistake. */
export type Warning = Static<typeof Warning>;

export const Warnings = Type.Optional(
  Type.Array(Warning, {
    readOnly: true,
    description: "What was taken, but is probably a mistake. A reply that has them can be sent back as it is.",
  }),
);

const MAX_WARNINGS_IN_A_REPLY = 100;

/** The `warnings` of a reply, which has the key only if there are any. */
export function forReply(warnings: readonly Warning[]): Warning[] | undefined {
  const shown = warnings.slice(0, MAX_WARNINGS_IN_A_REPLY);
  const more = warnings.length - shown.length;
  if (more > 0) shown.push({ message: `and ${more} more warnings`, pointer: "" });
  return shown.length > 0 ? shown : undefined;
}
