import { Catalog } from "../engine/protocol/catalog.js";
import { GRPC } from "../grpc/protocol.js";
import { ONC } from "../onc/protocol.js";
import { PTAG } from "../ptag/protocol.js";

/** The first is the default. */
const PROTOCOLS = [GRPC, PTAG, ONC] as const;

/** Every other catalog is made from this one. */
export const EMPTY_CATALOG = Catalog.withoutSchema(PROTOCOLS);
