ARG BASE
FROM ${BASE}
USER root
# A new volume takes its owner from the mount point.
RUN mkdir -p /data /etc/croft && chown 10001:10001 /data
COPY app /app
USER 10001:10001
# Not the base image's own start script, which drops all its defaults once any KAFKA_ variable is set.
ENTRYPOINT ["bash", "/app/start.sh"]
CMD ["/etc/croft/server.properties"]
