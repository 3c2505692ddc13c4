ARG BASE
FROM ${BASE}
USER root
# Without tor-geoipdb, a country in ExitNodes matches no relay. obfs4proxy is the client of obfs4 bridges.
RUN command -v tor || { apt-get update \
  && apt-get install --yes --no-install-recommends tor tor-geoipdb obfs4proxy \
  && rm -rf /var/lib/apt/lists/*; }
# A new volume takes its owner from the mount point.
RUN mkdir -p /data /etc/croft && chown 10001:10001 /data
COPY app /app
USER 10001:10001
ENTRYPOINT ["bash", "/app/start.sh"]
CMD ["/etc/croft/torrc"]
