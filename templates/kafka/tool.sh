# Runs one of Kafka's own tools by its class name, in a JVM that is small and quick to start.
exec java -Xmx96m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp '/opt/kafka/libs/*' "$@"
