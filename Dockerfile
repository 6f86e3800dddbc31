FROM mcr.microsoft.com/dotnet/sdk:10.0-noble AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/PtsLdap -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0-noble
RUN apt-get update \
 && apt-get install -y --no-install-recommends libldap2 libgssapi-krb5-2 \
 && rm -rf /var/lib/apt/lists/* \
 && install -d -m 700 -o app -g app /data \
 && ln -s /app/ptsldap /usr/local/bin/ptsldap
COPY --from=build /app /app
USER app
ENV PTSLDAP_DATA=/data PTSLDAP_Http__Urls=http://0.0.0.0:7080
VOLUME /data
EXPOSE 7080/tcp 7002/udp
HEALTHCHECK --start-period=60s CMD ["ptsldap", "ready"]
ENTRYPOINT ["ptsldap"]
CMD ["serve"]
