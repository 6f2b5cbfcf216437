import { type Static, Type } from "@sinclair/typebox";
import { mapInSlices } from "../../base/scheduling.js";
import { emulationOf } from "../protocol/codec.js";
import type { Workspace } from "../workspaces/workspace.js";

/** A method that nothing asks to emulate has none of these keys. */
export const EmulationView = Type.Object({
  emulated: Type.Optional(
    Type.Boolean({ description: "Set if --emulate, or a mock with emulate, covers the method." }),
  ),
  collection: Type.Optional(Type.String({ description: "Where in data its records are." })),
  key: Type.Optional(Type.String({ description: "How their keys are made." })),
  not_emulated: Type.Optional(Type.String({ description: "Why it is not emulated." })),
});
export type EmulationView = Static<typeof EmulationView>;

/** For each declared method that emulation covers. */
export async function emulatedMethods(
  { catalog, mocks }: Workspace,
  emulatesAll: boolean,
): Promise<Map<string, EmulationView>> {
  const views = new Map<string, EmulationView>();
  if (!emulatesAll && !mocks.hasEmulation) return views;
  await mapInSlices(catalog.methods(), (method) => {
    const names = [method, ...(catalog.protocolOf(method).wildcardsOver?.(method) ?? [])];
    if (!catalog.codec(method).emulation) return;
    if (!emulatesAll && !names.some((name) => mocks.emulates(name))) return;
    const emulation = emulationOf(catalog.codec(method));
    views.set(
      method,
      "whyNot" in emulation
        ? { emulated: false, not_emulated: emulation.whyNot }
        : { emulated: true, collection: emulation.collection, key: emulation.key },
    );
  });
  return views;
}
