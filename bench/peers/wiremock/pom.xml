<!-- Gathers WireMock and its gRPC extension: mvn dependency:copy-dependencies -DoutputDirectory=FOLDER -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>stubwire</groupId>
  <artifactId>wiremock-peer</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.wiremock</groupId>
      <artifactId>wiremock</artifactId>
      <version>3.13.2</version>
    </dependency>
    <dependency>
      <groupId>org.wiremock</groupId>
      <artifactId>wiremock-grpc-extension</artifactId>
      <version>0.11.0</version>
    </dependency>
  </dependencies>
</project>
