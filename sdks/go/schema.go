package stubwire

import (
	"context"
	"encoding/json"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
)

// Schema adds files that no method needs, such as pb.File_users_proto: for the types in an Any, or for extensions.
func (w *Workspace) Schema(files ...protoreflect.FileDescriptor) {
	w.t.Helper()
	w.must(w.upload(files...))
}

func (w *Workspace) upload(files ...protoreflect.FileDescriptor) error {
	set := fileSet{seen: map[string]bool{}}
	for _, file := range files {
		set.add(file)
	}
	body, err := proto.Marshal(&descriptorpb.FileDescriptorSet{File: set.files})
	if err == nil {
		_, err = w.control.send("POST", "/"+w.ID()+"/schemas", body)
	}
	return err
}

// declare makes sure that the server knows the method's types. It gives false if neither the server nor the generated
// code has them.
func (w *Workspace) declare(method string) (bool, error) {
	service := fullName(method).Parent()
	w.declaring.Lock()
	defer w.declaring.Unlock()
	if isKnown, wasSought := w.services[service]; wasSought {
		return isKnown, nil
	}
	var schema struct {
		Services []struct{ Name protoreflect.FullName }
	}
	text, err := w.control.send("GET", "/"+w.ID()+"/schemas", nil)
	if err == nil {
		err = json.Unmarshal(text, &schema)
	}
	if err != nil {
		return false, err
	}
	for _, known := range schema.Services {
		w.services[known.Name] = true
	}
	descriptor, _ := protoregistry.GlobalFiles.FindDescriptorByName(service)
	if descriptor != nil && !w.services[service] {
		if err := w.upload(descriptor.ParentFile()); err != nil {
			return false, err
		}
	}
	w.services[service] = w.services[service] || descriptor != nil
	return w.services[service], nil
}

func (w *Workspace) mustDeclare(method string) {
	w.t.Helper()
	isKnown, err := w.declare(method)
	w.must(err)
	if !isKnown && method != "*" {
		w.t.Fatalf("stubwire: no schema has %q; write /package.Service/Method, and import its generated code", method)
	}
}

// declaringOnUse gives even a call that no mock names its schema.
func (w *Workspace) declaringOnUse() []grpc.DialOption {
	unary := func(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, next grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if _, err := w.declare(method); err != nil {
			return err
		}
		return next(ctx, method, request, reply, conn, options...)
	}
	stream := func(ctx context.Context, kind *grpc.StreamDesc, conn *grpc.ClientConn, method string, next grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
		if _, err := w.declare(method); err != nil {
			return nil, err
		}
		return next(ctx, kind, conn, method, options...)
	}
	return []grpc.DialOption{grpc.WithChainUnaryInterceptor(unary), grpc.WithChainStreamInterceptor(stream)}
}

// checkType stops the test if a generated message is not of the method's own type.
func (w *Workspace) checkType(method string, given any, side func(protoreflect.MethodDescriptor) protoreflect.MessageDescriptor) {
	w.t.Helper()
	found, _ := protoregistry.GlobalFiles.FindDescriptorByName(fullName(method))
	declared, isMethod := found.(protoreflect.MethodDescriptor)
	if message, isMessage := given.(proto.Message); isMessage && isMethod {
		if wanted, name := side(declared).FullName(), proto.MessageName(message); name != wanted {
			w.t.Fatalf("stubwire: %s has %s there, not %s", method, wanted, name)
		}
	}
}

// fullName takes any spelling that a mock does.
func fullName(method string) protoreflect.FullName {
	return protoreflect.FullName(strings.ReplaceAll(strings.TrimPrefix(method, "/"), "/", "."))
}

// fileSet gathers files with all that they need.
type fileSet struct {
	seen  map[string]bool
	files []*descriptorpb.FileDescriptorProto
}

// add follows types as well as imports: some packages, such as etcd's, register a file under another name than they
// import it by.
func (set *fileSet) add(file protoreflect.FileDescriptor) {
	if file == nil || file.IsPlaceholder() || set.seen[file.Path()] {
		return
	}
	set.seen[file.Path()] = true
	set.files = append(set.files, protodesc.ToFileDescriptorProto(file))
	for i := range file.Imports().Len() {
		set.add(file.Imports().Get(i).FileDescriptor)
	}
	set.addTypesIn(file.Messages())
	for i := range file.Services().Len() {
		methods := file.Services().Get(i).Methods()
		for j := range methods.Len() {
			set.add(methods.Get(j).Input().ParentFile())
			set.add(methods.Get(j).Output().ParentFile())
		}
	}
}

func (set *fileSet) addTypesIn(messages protoreflect.MessageDescriptors) {
	for i := range messages.Len() {
		set.addTypesIn(messages.Get(i).Messages())
		fields := messages.Get(i).Fields()
		for j := range fields.Len() {
			if message := fields.Get(j).Message(); message != nil {
				set.add(message.ParentFile())
			} else if enum := fields.Get(j).Enum(); enum != nil {
				set.add(enum.ParentFile())
			}
		}
	}
}
