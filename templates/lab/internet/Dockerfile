# What stands for the internet in the lab: Tor's authorities, a DoH resolver and Weather Underground.
ARG BASE={{nodeImage}}
FROM ${BASE}
RUN command -v tor || { apt-get update && apt-get install --yes --no-install-recommends tor unbound openssl iproute2; }
COPY . /lab
RUN bash /lab/keys.sh
ENTRYPOINT ["sh", "/lab/start.sh"]
