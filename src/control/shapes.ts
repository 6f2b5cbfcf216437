import { Type } from "@sinclair/typebox";

export const WORKSPACES = "/api/v1/workspaces";
export const WORKSPACE = `${WORKSPACES}/:workspace_id`;

export const WorkspaceParams = Type.Object({ workspace_id: Type.String() });

export const NullableString = (description?: string) => Type.Union([Type.String(), Type.Null()], { description });
export const Time = (description?: string) => Type.String({ format: "date-time", description });
export const NoContent = Type.Null({ description: "Done." });

export const NextCursor = NullableString("Pass it as cursor to get the next page; null on the last.");

export const pageQuery = (defaultLimit: number) => ({
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 10_000, default: defaultLimit })),
  cursor: Type.Optional(Type.String({ description: "The next_cursor of the page before." })),
});

export const ErrorBody = Type.Object(
  {
    error: Type.Object({
      code: Type.String(),
      message: Type.String(),
      pointer: Type.Optional(Type.String({ description: "The place in the request body, as a JSON Pointer." })),
    }),
  },
  { description: "A refusal." },
);
