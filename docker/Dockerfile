# The triweave command with all its extras. The build context is the top of the checkout.
FROM python:3.11-slim

COPY pyproject.toml README.md LICENSE /source/
COPY src /source/src
COPY cypher /source/cypher
RUN pip install --no-cache-dir "/source[all]" && rm -r /source && mkdir -m 1777 /cache /files

# Any user id can run this image, so whatever is written goes to a folder that is open to all.
ENV HOME=/cache NUMBA_CACHE_DIR=/cache/numba
USER 1000:1000
WORKDIR /files
ENTRYPOINT ["triweave"]
CMD ["--help"]
