import { DESCRIPTORS, isBinary, lines, quoted, quotedJson, standardBase64, type Target } from "./target.js";

function bytesLiteral(base64: string): string {
  try {
    const bytes = Array.from(atob(standardBase64(base64)), (byte) => byte.charCodeAt(0));
    return `string([]byte{${bytes.join(", ")}})`;
  } catch {
    return quoted(base64);
  }
}

function imports({ kind, usesTls, isTyped, grpcMetadata }: Target): string[] {
  const standard = ["context", "fmt", kind !== "unary" && "io", "log", isTyped && "os"];
  const types = ["reflect/protodesc", "reflect/protoreflect", "types/descriptorpb", "types/dynamicpb"];
  const others = [
    "grpc",
    usesTls ? "grpc/credentials" : "grpc/credentials/insecure",
    grpcMetadata.length > 0 && "grpc/metadata",
    ...["encoding/protojson", ...(isTyped ? ["proto", ...types] : ["types/known/structpb"])].map(
      (name) => `protobuf/${name}`,
    ),
  ];
  return [
    ...standard.filter(Boolean).map((name) => `\t"${name}"`),
    "",
    ...others.filter(Boolean).map((name) => `\t"google.golang.org/${name}"`),
  ];
}

const loadTypes = ({ service, name }: Target): string => `	data, err := os.ReadFile(${quoted(DESCRIPTORS)})
	check(err)
	set := &descriptorpb.FileDescriptorSet{}
	check(proto.Unmarshal(data, set))
	files, err := protodesc.NewFiles(set)
	check(err)
	found, err := files.FindDescriptorByName(${quoted(`${service}.${name}`)})
	check(err)
	method := found.(protoreflect.MethodDescriptor)
`;

function call({ method, kind, messages, isTyped }: Target): string {
  const [request, reply] = ["Input", "Output"].map((side) =>
    isTyped ? `dynamicpb.NewMessage(method.${side}())` : "&structpb.Struct{}",
  );
  const texts = messages.map((message) => quotedJson(message, "`")).join(", ");
  if (kind === "unary") {
    return `	request, reply := ${request}, ${reply}
	check(protojson.Unmarshal([]byte(${texts}), request))
	check(conn.Invoke(ctx, ${quoted(method)}, request, reply))
	fmt.Println(protojson.Format(reply))`;
  }
  return `	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, ${quoted(method)})
	check(err)
	for _, text := range []string{${texts}} {
		request := ${request}
		check(protojson.Unmarshal([]byte(text), request))
		if stream.SendMsg(request) != nil {
			break // RecvMsg gives the reason.
		}
	}
	check(stream.CloseSend())
	for {
		reply := ${reply}
		err := stream.RecvMsg(reply)
		if err == io.EOF {
			return
		}
		check(err)
		fmt.Println(protojson.Format(reply))
	}`;
}

export function go(target: Target): string {
  const credentials = target.usesTls ? "credentials.NewTLS(nil)" : "insecure.NewCredentials()";
  return lines(
    "// go mod init example && go mod tidy && go run .",
    "package main\n\nimport (",
    imports(target),
    ")\n\nfunc main() {",
    target.isTyped && loadTypes(target),
    `\tconn, err := grpc.NewClient(${quoted(target.endpoint)}, grpc.WithTransportCredentials(${credentials}))`,
    "\tcheck(err)\n\tdefer conn.Close()\n\n\tctx := context.Background()",
    target.grpcMetadata.map(
      ([name, value]) =>
        `\tctx = metadata.AppendToOutgoingContext(ctx, ${quoted(name)}, ${isBinary(name) ? bytesLiteral(value) : quoted(value)})`,
    ),
    call(target),
    "}\n\nfunc check(err error) {\n\tif err != nil {\n\t\tlog.Fatal(err)\n\t}\n}",
  );
}
