set -euo pipefail
if [ ! -f /data/kafka/meta.properties ]; then
  bash /app/tool.sh kafka.tools.StorageTool format --cluster-id="$CLUSTER_ID" --config "$1"
fi
# The rest of the container's memory is for the JVM itself, the page cache and tool.sh.
exec java "-Xmx${HEAP_MB}m" -XX:+UseSerialGC -XX:+ExitOnOutOfMemoryError \
  -Dlog4j2.configurationFile=/app/log4j2.properties -cp '/opt/kafka/libs/*' kafka.Kafka "$1"
