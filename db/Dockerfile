FROM python:3.11-slim

# rasterio's wheel needs the system's XML parser.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md /source/
COPY popdb /source/popdb
COPY migrations /source/migrations
COPY sql /source/sql
RUN pip install --no-cache-dir '/source[dask]' && rm -r /source
COPY db/repeat.sh /usr/local/bin/
RUN useradd --create-home popdb && install -d -o popdb /data
USER popdb
WORKDIR /home/popdb
CMD ["popdb", "--help"]
