# The image of each of croft's own programs. app/ holds that program alone, bundled into one file.
ARG BASE
FROM ${BASE}
# Two builds that begin alike and run at once leave two copies of a layer. The next build could take the other, and so
# give the same program a new image id, which would replace its container.
LABEL croft.program={{service}}
USER root
# A new volume takes its owner from the mount point. The program looks for templates one folder above itself.
RUN mkdir -p /data /etc/croft && chown 10001:10001 /data && ln -s /app/templates /templates
COPY app /app
USER 10001:10001
ENTRYPOINT ["node", "/app/main.mjs"]
CMD ["/etc/croft/settings.json"]
