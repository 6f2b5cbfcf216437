// Structs are encoded here by protobufjs alone, so that the check of a reply owes nothing to the server's codec.
import protobuf from "protobufjs";
import { wrapAsStruct } from "../test/interop/node-client.js";

const Struct = protobuf.loadSync("google/protobuf/struct.proto").lookupType("google.protobuf.Struct");

export const encodeStruct = (object) => Buffer.from(Struct.encode(wrapAsStruct(object)).finish());

/** A form to compare by: the order of a Struct's keys on the wire is free. */
export const structFields = (bytes) => Struct.toObject(Struct.decode(bytes)).fields;
