# The detector as the SzCORE benchmark runs it: /data/$INPUT in, /output/$OUTPUT out, offline.
# From the checkout's root: docker build -f packaging/szcore/Dockerfile -t seizure-reviewer .
FROM python:3.12-slim

RUN apt-get update \
    && apt-get install -y --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md LICENSE /source/
COPY reviewer /source/reviewer
COPY resources /source/resources
RUN pip install --no-cache-dir /source && rm -rf /source

# Writable by whichever user the benchmark runs as.
ENV SEIZURE_REVIEWER_HOME=/tmp/seizure-reviewer NUMBA_CACHE_DIR=/tmp/numba INPUT="" OUTPUT=""
VOLUME ["/data", "/output"]
CMD ["sh", "-c", "exec seizure-reviewer detect \"/data/${INPUT:?}\" -o \"/output/${OUTPUT:?}\""]
