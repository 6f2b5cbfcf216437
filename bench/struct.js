// Structs are encoded here by protobufjs alone, so that the check of a reply owes nothing to the server's codec.
import protobuf from "protobufjs";
import { wrapAsStruct } from "../test/interop/node-client.js";

const Struct = protobuf.loadSync("google/protobuf/struct.proto").lookupType("google.protobuf.Struct");

export const encodeStruct = (object) => Buffer.from(Struct.encode(wrapAsStruct(object)).finish());
