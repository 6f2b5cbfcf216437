package stubwire;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageOrBuilder;
import com.google.protobuf.util.JsonFormat;
import com.google.rpc.ErrorDetailsProto;
import java.util.Base64;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

/** The generated types that a workspace has met, and their JSON. */
final class Types {
  private final Set<FileDescriptor> files = new CopyOnWriteArraySet<>(List.of(ErrorDetailsProto.getDescriptor()));
  private final Gson gson = new GsonBuilder().serializeNulls().setStrictness(Strictness.STRICT).create();

  /** What a part of a body is: a mock's or a check's own keys, a condition, or a plain value. */
  enum Place {
    KEYS, CONDITION, VALUE;

    Place under(String key) {
      if (this != KEYS) {
        return key.matches("\\$(eq|ne|in|nin|gte?|lte?)") ? VALUE : this;
      }
      if (key.matches("match_.*|where")) {
        return CONDITION;
      }
      return key.matches("in_order|effects|mocks") ? KEYS : VALUE;
    }
  }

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
  JsonElement toJson(Object value, Place place) {
    if (!(value instanceof String text)) {
      return convert(value, place);
    }
    try {
      return gson.fromJson(text, JsonElement.class);
    } catch (JsonParseException error) {
      throw new StubwireException("This is not JSON: " + text);
    }
  }

  private JsonElement convert(Object value, Place place) {
    if (value instanceof MessageOrBuilder message) {
      // A message cannot tell a zero from a field that does not matter, so only equality is faithful to it.
      return place == Place.CONDITION ? convert(Map.of("$eq", message), place) : print(message);
    }
    if (value instanceof Map<?, ?> map) {
      JsonObject object = new JsonObject();
      map.forEach((key, member) -> object.add(key.toString(), convert(member, place.under(key.toString()))));
      return object;
    }
    if (value instanceof ByteString bytes) {
      return new JsonPrimitive(Base64.getEncoder().encodeToString(bytes.toByteArray()));
    }
    if (value instanceof Iterable<?> items && !(value instanceof JsonElement)) {
      JsonArray list = new JsonArray();
      items.forEach(item -> list.add(convert(item, place)));
      return list;
    }
    return value instanceof byte[] bytes ? convert(ByteString.copyFrom(bytes), place) : gson.toJsonTree(value);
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
