<!-- Gathers MockServer: mvn dependency:copy-dependencies -DoutputDirectory=FOLDER -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>stubwire</groupId>
  <artifactId>mockserver-peer</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.mock-server</groupId>
      <artifactId>mockserver-netty</artifactId>
      <version>9.4.0</version>
    </dependency>
  </dependencies>
</project>
