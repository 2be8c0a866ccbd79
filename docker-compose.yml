name: popdb

services:
  db:
    image: postgis/postgis:15-3.4
    environment:
      POSTGRES_DB: popdb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    ports:
      - "127.0.0.1:5432:5432"
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  database:
