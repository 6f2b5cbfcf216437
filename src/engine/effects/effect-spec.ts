import { type Static, Type } from "@sinclair/typebox";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import { SendSpec } from "../replies/injection.js";

const MAX_EFFECTS = 100;

const Key = Type.Union([Type.String(), Type.Number()], { description: "The record's key. A number becomes text." });

export const PutEffect = Closed({
  put: Type.String({ description: "The collection to store a record in." }),
  key: Key,
  value: AnyJson("The record. Later templates know it as saved."),
});

export const DeleteEffect = Closed({
  delete: Type.String({ description: "The collection to delete a record from." }),
  key: Key,
});

export const SendEffect = Closed({
  send: Type.String({ description: "The method whose open calls get the response, the error or the end." }),
  where: Type.Optional(AnyObject("Only the calls with a request that meets these conditions.")),
  ...SendSpec.properties,
});

export const EffectsSpec = Type.Array(Type.Union([PutEffect, DeleteEffect, SendEffect]), {
  maxItems: MAX_EFFECTS,
  description: "Run in order when the mock answers: all of them, or none.",
});
export type EffectsSpec = Static<typeof EffectsSpec>;
