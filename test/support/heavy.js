// Large and legal input, for the tests and the benchmark of what one workspace can do to another.
import protobuf from "protobufjs";

export const HEAVY_PROTO = `syntax = "proto3"; package heavy;
  message Pair { int32 a = 1; int32 b = 2; }
  message Big { repeated int64 longs = 1; repeated float floats = 2; repeated Pair pairs = 3; string text = 4;
                map<string, int32> table = 5; }
  service S {
    rpc One(Big) returns (Big); rpc Many(stream Big) returns (Big); rpc Chat(stream Big) returns (stream Big);
    rpc Feed(Big) returns (stream Big);
  }`;

export const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));
const field = (number, bytes) =>
  Buffer.from(
    protobuf.Writer.create()
      .uint32((number << 3) | 2)
      .bytes(bytes)
      .finish(),
  );

/** Encoded values of `heavy.Big`. Joining two merges them. */
export const big = {
  longs: (count) => field(1, Buffer.alloc(count, 7)),
  floats: (count) => field(2, Buffer.from(Float32Array.from({ length: count }, (_, index) => index / 7).buffer)),
  pairs: (count) => Buffer.alloc(6 * count, Buffer.from([0x1a, 4, 8, 1, 16, 2])),
  text: (length, fill = "x") => field(4, Buffer.alloc(length, fill)),
  table: (count) => Buffer.concat(listOf(count, (index) => field(5, field(1, Buffer.from(`k${index}`))))),
};

export async function withHeavySchema(workspace) {
  const { status, text } = await workspace.post("/schemas", { files: { "heavy.proto": HEAVY_PROTO } });
  if (status !== 201) throw new Error(text);
  return workspace;
}
