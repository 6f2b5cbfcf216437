package stubwire

import (
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
)

// Schema adds files that no mock or check names, such as pb.File_users_proto: for the types in an Any, or for a service
// that is emulated.
func (w *Workspace) Schema(files ...protoreflect.FileDescriptor) {
	w.t.Helper()
	set, err := proto.Marshal(withImports(files))
	w.must(err)
	w.send("POST", "/schemas", set)
}

// declare makes sure that the server knows the method's types.
func (w *Workspace) declare(method string) {
	w.t.Helper()
	service := fullName(method).Parent()
	w.declaring.Lock()
	defer w.declaring.Unlock()
	if method == "*" || w.services[service] {
		return
	}
	var schema struct {
		Services []struct{ Name protoreflect.FullName }
	}
	w.API("GET", "/schemas", nil, &schema)
	for _, known := range schema.Services {
		w.services[known.Name] = true
	}
	if w.services[service] {
		return
	}
	descriptor, err := protoregistry.GlobalFiles.FindDescriptorByName(service)
	if err != nil {
		w.t.Fatalf("stubwire: no schema has the service %q; check its package, or import its generated code", service)
	}
	w.Schema(descriptor.ParentFile())
	w.services[service] = true
}

// fullName takes any spelling that a mock does.
func fullName(method string) protoreflect.FullName {
	return protoreflect.FullName(strings.ReplaceAll(strings.TrimPrefix(method, "/"), "/", "."))
}

func withImports(files []protoreflect.FileDescriptor) *descriptorpb.FileDescriptorSet {
	set := &descriptorpb.FileDescriptorSet{}
	seen := map[string]bool{}
	var add func(protoreflect.FileDescriptor)
	add = func(file protoreflect.FileDescriptor) {
		// An import that was needed only for options may not be linked in.
		if seen[file.Path()] || file.IsPlaceholder() {
			return
		}
		seen[file.Path()] = true
		for i := range file.Imports().Len() {
			add(file.Imports().Get(i).FileDescriptor)
		}
		set.File = append(set.File, protodesc.ToFileDescriptorProto(file))
	}
	for _, file := range files {
		add(file)
	}
	return set
}
