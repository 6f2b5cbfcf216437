// Compiles the .proto files that ship with the server, from the packages that publish them.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { file_buf_validate_validate } from "@bufbuild/protovalidate/gen/buf/validate/validate_pb.js";

function protosIn(root, folder, recursive = false) {
  return readdirSync(join(root, folder), { recursive })
    .filter((name) => name.endsWith(".proto"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
}

const writeSet = (path, file) =>
  writeFileSync(path, toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file })));

/** `installed` gives the folder of a package. */
export function writeBuiltinProtos(installed) {
  const protobuf = join(installed("protoc"), "include");
  const googleapis = installed("google-proto-files");

  function compile(out, names, ...flags) {
    const roots = [
      protobuf,
      googleapis,
      `grpc=${join(installed("grpc-health-check"), "proto")}`,
      join(installed("@grpc/reflection"), "build/proto"),
    ];
    execFileSync(
      process.execPath,
      [
        join(installed("protoc"), "protoc.cjs"),
        ...roots.map((root) => `-I${root}`),
        ...flags,
        "--include_imports",
        `-o${out}`,
        ...names,
      ],
      { stdio: ["ignore", "inherit", "pipe"] },
    );
    return fromBinary(FileDescriptorSetSchema, readFileSync(out)).file;
  }

  const common = compile("dist/builtin.binpb", [
    ...protosIn(protobuf, "google/protobuf"),
    ...["api", "rpc", "type", "longrunning"].flatMap((folder) => protosIn(googleapis, `google/${folder}`)),
    "grpc/health/v1/health.proto",
    "grpc/reflection/v1/reflection.proto",
    "grpc/reflection/v1alpha/reflection.proto",
  ]).map(({ name }) => name);

  // These are read only when a schema imports one. protovalidate publishes its file compiled.
  const importable = "dist/importable.binpb";
  writeSet(importable, [file_buf_validate_validate.proto]);
  const names = [
    file_buf_validate_validate.proto.name,
    ...protosIn(protobuf, "google/protobuf/compiler"),
    ...["api", "rpc", "iam/v1", "cloud/location"].flatMap((folder) => protosIn(googleapis, `google/${folder}`, true)),
  ];
  const files = compile(importable, names, `--descriptor_set_in=${importable}`);
  writeSet(
    importable,
    files.filter(({ name }) => !common.includes(name)),
  );
}
