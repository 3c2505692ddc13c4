# What "croft upgrade" puts after each image's FROM. The time in the command keeps Docker from reusing an older layer.
# Left to itself, apt-get only warns of a mirror that is out of reach, and then finds nothing to upgrade.
USER root
RUN echo "Upgrading packages, as asked at {{upgraded}}" && \
  if command -v apt-get; then \
    apt-get update -o APT::Update::Error-Mode=any && \
    DEBIAN_FRONTEND=noninteractive apt-get upgrade --yes --with-new-pkgs -o Dpkg::Options::=--force-confold && \
    apt-get clean && rm -rf /var/lib/apt/lists/*; \
  elif command -v apk; then \
    apk upgrade --no-cache; \
  else \
    echo "This base has neither apt-get nor apk, so its packages stay as they are."; \
  fi
LABEL {{label}}={{upgraded}}
