// A schema's routes, indexed on first use. The code for that is loaded only for a schema that has some.
import type { Catalog } from "../engine/protocol/catalog.js";
import type { SchemaWarning } from "../engine/protocol/schema.js";
import { protoSchemaOf } from "../grpc/protocol.js";
import type { RouteIndex } from "./route-index.js";

/** The tag of the option `google.api.http`, whose field number is 72295728. */
const HTTP_OPTION_TAG = Buffer.from([0x82, 0xd3, 0xe4, 0x93, 0x02]);

const indexes = new WeakMap<Catalog, Promise<RouteIndex | undefined>>();

async function indexOf(catalog: Catalog): Promise<RouteIndex | undefined> {
  const hasOption = catalog.files.some(({ descriptor }) =>
    Buffer.from(descriptor.buffer, descriptor.byteOffset, descriptor.length).includes(HTTP_OPTION_TAG),
  );
  return hasOption ? (await import("./route-index.js")).RouteIndex.of(protoSchemaOf(catalog)) : undefined;
}

export function routesOf(catalog: Catalog): Promise<RouteIndex | undefined> {
  const index = indexes.get(catalog) ?? indexOf(catalog);
  indexes.set(catalog, index);
  return index;
}

/** About the routes that cannot be served, or not on the HTTP port. */
export async function routeWarnings(catalog: Catalog): Promise<readonly SchemaWarning[]> {
  return (await routesOf(catalog))?.warnings ?? [];
}
