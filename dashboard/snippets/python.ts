import { DESCRIPTORS, isBinary, lines, quoted, quotedJson, standardBase64, type Target } from "./target.js";

const loadTypes = ({ service, name }: Target): string =>
  `from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

pool = descriptor_pool.DescriptorPool()
with open(${quoted(DESCRIPTORS)}, "rb") as data:
    for file in descriptor_pb2.FileDescriptorSet.FromString(data.read()).file:
        pool.Add(file)
method = pool.FindMethodByName(${quoted(`${service}.${name}`)})
Request = message_factory.GetMessageClass(method.input_type)
Reply = message_factory.GetMessageClass(method.output_type)`;

export function python(target: Target): string {
  const { endpoint, method, kind, messages, grpcMetadata, usesTls, isTyped } = target;
  const [request, reply] = isTyped ? ["Request", "Reply"] : ["Struct", "Struct"];
  const pool = isTyped ? ", descriptor_pool=pool" : "";
  const channel = usesTls
    ? `secure_channel(${quoted(endpoint)}, grpc.ssl_channel_credentials())`
    : `insecure_channel(${quoted(endpoint)})`;
  const texts = messages.map((message) => quotedJson(message, "'")).join(", ");
  const pairs = grpcMetadata.map(
    ([name, value]) =>
      `(${quoted(name)}, ${isBinary(name) ? `base64.b64decode(${quoted(standardBase64(value))})` : quoted(value)})`,
  );
  const print = `print(json_format.MessageToJson(reply${pool}))`;
  return lines(
    "# pip install grpcio protobuf",
    grpcMetadata.some(([name]) => isBinary(name)) && "import base64",
    "import grpc",
    isTyped
      ? loadTypes(target)
      : "from google.protobuf import json_format\nfrom google.protobuf.struct_pb2 import Struct",
    "",
    `metadata = [${pairs.join(", ")}]`,
    `with grpc.${channel} as channel:`,
    `    call = channel.${kind === "unary" ? "unary_unary" : "stream_stream"}(`,
    `        ${quoted(method)}, ${request}.SerializeToString, ${reply}.FromString`,
    "    )",
    kind === "unary"
      ? [
          `    request = json_format.Parse(${texts}, ${request}()${pool})`,
          "    reply = call(request, metadata=metadata)",
          `    ${print}`,
        ]
      : [
          `    requests = [json_format.Parse(text, ${request}()${pool}) for text in [${texts}]]`,
          "    for reply in call(iter(requests), metadata=metadata):",
          `        ${print}`,
        ],
  );
}
