# From the repository's root: docker build -f deploy/Dockerfile -t pumphouse:0.1.0 .
FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/pumphouse \
    && /opt/pumphouse/bin/pip install --no-cache-dir -c constraints.txt .

FROM base
RUN groupadd --gid 10001 pumphouse \
    && useradd --uid 10001 --gid 10001 --home-dir /data --no-create-home --shell /usr/sbin/nologin pumphouse \
    && install -d -o 10001 -g 10001 -m 0750 /data
COPY --from=build /opt/pumphouse /opt/pumphouse
ENV PATH=/opt/pumphouse/bin:$PATH \
    PUMPHOUSE_DATA=/data \
    MPLCONFIGDIR=/tmp/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8750
ENTRYPOINT ["pumphouse"]
CMD ["--help"]
