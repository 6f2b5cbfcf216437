/** An uploaded file, as it is stored. */
export interface SchemaFile {
  /** As uploaded. The path that imports know it by is in the descriptor. */
  readonly name: string;
  /** Null for a file that came in a descriptor set. */
  readonly source: string | null;
  readonly descriptor: Uint8Array;
}

/** Something that loading a schema passed over. */
export interface SchemaWarning {
  readonly message: string;
  readonly file?: string;
  /** Those that the files left out declare. */
  readonly services?: readonly string[];
}

export interface Schema {
  /** Copies of a file have the same descriptor. */
  readonly files: readonly SchemaFile[];
  readonly warnings: readonly SchemaWarning[];
}

export const NO_SCHEMA: Schema = { files: [], warnings: [] };
