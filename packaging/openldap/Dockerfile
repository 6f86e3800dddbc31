FROM debian:12-slim
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends slapd \
 && rm -rf /var/lib/apt/lists/* \
 && install -d -m 700 -o openldap /data
COPY start /usr/local/bin/start
USER openldap
WORKDIR /data
CMD ["start"]
