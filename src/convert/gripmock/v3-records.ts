// GripMock's effects add and remove stubs. Here every stub that an effect can add is a mock from the start, and a record
// in the workspace's data says which of them holds an id: `{stub, values}`, with what its templates gave when it was added.
import type { Json } from "../../base/json.js";
import { celAnd, celMember, celText } from "../dialect/cel.js";

export const COLLECTION = "gripmock_stubs";
const RECORDS = `data.${COLLECTION}`;

/** The record of an id that no stub holds any more. */
export const DELETED = { stub: "" };

export const keyOfId = (id: string): string => `id-${id.toLowerCase()}`;

/** For a stub of the files: whether no effect has replaced or deleted it. */
export const isUntouched = (id: string): string => `!${celMember(RECORDS, keyOfId(id), false).isSet}`;

/** How the mocks of a stub that an effect adds find their record. */
export interface Upserted {
  /** Whether there is one. */
  readonly test: string;
  /** The CEL for its values. */
  readonly values: string;
  readonly hasValues: boolean;
}

/** Without a key, the records are searched, and the lowest id wins. `fits` tests the call against a record's values. */
export function findRecord(
  name: string,
  key: string | undefined,
  fits: (values: string) => string,
): Omit<Upserted, "hasValues"> {
  const holds = (record: string): string => celAnd(`${record}.stub == ${celText(name)}`, fits(`${record}.values`));
  if (key !== undefined) {
    const { value, isSet } = celMember(RECORDS, key, false);
    return { test: celAnd(isSet, holds(value)), values: `${value}.values` };
  }
  const search = `(id, ${holds(`${RECORDS}[id]`)})`;
  return { test: `${RECORDS}.exists${search}`, values: `${RECORDS}[${RECORDS}.filter${search}[0]].values` };
}

/** A stub's own effects may replace its record before its reply is made, so they begin by setting its values aside. */
export function setAside(values: string): { effect: { put: string; key: string; value: Json }; values: string } {
  return {
    effect: { put: COLLECTION, key: "answering", value: { ...DELETED, values: `{{ ${values} }}` } },
    values: `${RECORDS}.answering.values`,
  };
}

/** Stands in a stub for one of its record's values. */
export const placeholder = (index: number): string => `{{/*upserted*/index .State "${index}"}}`;

export const isPlaceholder = (value: Json): boolean => typeof value === "string" && value.startsWith("{{/*upserted*/");
