# pylsl's bundled liblsl needs glibc 2.35 or later: Debian 12 has it, Alpine does not.
FROM python:3.12-slim-bookworm

WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY bci_online bci_online
COPY models models
# The project itself, whose pyproject.toml states the versions.
# hadolint ignore=DL3013
RUN pip install --no-cache-dir ".[serial,osc,mqtt]" \
    && useradd --create-home --uid 1000 bci \
    && install -d -o bci /data

USER 1000
WORKDIR /data
ENV BCI_ONLINE_HOME=/data NUMBA_CACHE_DIR=/home/bci/.cache/numba
# Compiles the kernels into the image, so that a container starts at once.
RUN bci-online demo --no-browser --port 0 --seconds 4

HEALTHCHECK --interval=10s --timeout=3s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health')"]
ENTRYPOINT ["bci-online"]
CMD ["run"]
