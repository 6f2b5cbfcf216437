package stubwire;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonSerializer;
import com.google.gson.Strictness;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.MessageOrBuilder;
import com.google.protobuf.util.JsonFormat;
import com.google.rpc.ErrorDetailsProto;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

/** The generated types that a workspace has met, and their JSON. */
final class Types {
  private final Set<FileDescriptor> files = new CopyOnWriteArraySet<>(List.of(ErrorDetailsProto.getDescriptor()));
  private final Gson gson = new GsonBuilder()
      .serializeNulls()
      .setStrictness(Strictness.STRICT)
      .registerTypeHierarchyAdapter(
          MessageOrBuilder.class, (JsonSerializer<MessageOrBuilder>) (message, type, context) -> print(message))
      .create();

  /** Notes these files with all that they import, and gives them as a descriptor set. */
  byte[] add(FileDescriptor... given) {
    Set<FileDescriptor> found = new LinkedHashSet<>();
    for (FileDescriptor file : given) {
      addWithImports(file, found);
    }
    files.addAll(found);
    FileDescriptorSet.Builder set = FileDescriptorSet.newBuilder();
    found.forEach(file -> set.addFile(file.toProto()));
    return set.build().toByteArray();
  }

  /** A string is JSON text, but a string within a map or a list is just a string. */
  JsonElement toJson(Object value) {
    if (!(value instanceof String text)) {
      return gson.toJsonTree(value);
    }
    try {
      return gson.fromJson(text, JsonElement.class);
    } catch (JsonParseException error) {
      throw new StubwireException("This is not JSON: " + text);
    }
  }

  Message parse(JsonElement json, Message prototype) {
    Message.Builder builder = prototype.newBuilderForType();
    try {
      JsonFormat.parser().usingTypeRegistry(registry()).merge(json.toString(), builder);
    } catch (InvalidProtocolBufferException error) {
      throw new StubwireException("The log lacks a whole request: " + error.getMessage());
    }
    return builder.build();
  }

  private JsonElement print(MessageOrBuilder message) {
    try {
      return JsonParser.parseString(
          JsonFormat.printer().preservingProtoFieldNames().usingTypeRegistry(registry()).print(message));
    } catch (InvalidProtocolBufferException error) {
      throw new StubwireException(error.getMessage() + ". Give the file of a type in an Any to schema()");
    }
  }

  private JsonFormat.TypeRegistry registry() {
    JsonFormat.TypeRegistry.Builder registry = JsonFormat.TypeRegistry.newBuilder();
    files.forEach(file -> registry.add(file.getMessageTypes()));
    return registry.build();
  }

  private static void addWithImports(FileDescriptor file, Set<FileDescriptor> found) {
    if (found.add(file)) {
      file.getDependencies().forEach(imported -> addWithImports(imported, found));
    }
  }
}
