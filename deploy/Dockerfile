# Build from the repository's root: docker build -f deploy/Dockerfile -t birzha .
FROM python:3.11-slim-bookworm

RUN --mount=type=bind,target=/source,rw pip install --no-cache-dir -c /source/constraints.txt /source
RUN useradd --system --uid 10001 birzha && install -d -o birzha -m 700 /data

USER birzha
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
ENTRYPOINT ["birzha"]
CMD ["serve", "--data", "/data", "--host", "0.0.0.0"]
