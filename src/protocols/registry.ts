import { Catalog } from "../engine/protocol/catalog.js";
import { GRPC } from "../grpc/protocol.js";
import { PTAG } from "../ptag/protocol.js";

/** Every catalog comes from this one, so this is the list of the server's protocols. The first is the default. */
export const EMPTY_CATALOG = Catalog.withoutSchema([GRPC, PTAG]);
