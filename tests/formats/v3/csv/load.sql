-- Creates the tables with their keys, loads them, and adds the flat table as a view.
-- From inside this folder: duckdb my.duckdb < load.sql
BEGIN;

CREATE TABLE "customer" (
  "customer_id" VARCHAR NOT NULL,
  "customer_version" BIGINT NOT NULL,
  "customer" VARCHAR,
  "city" VARCHAR,
  "customer_first_date" DATE,
  "customer_last_date" DATE,
  PRIMARY KEY ("customer_id", "customer_version")
);
INSERT INTO "customer" SELECT *
FROM read_csv('customer.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"customer_id": 'VARCHAR', "customer_version": 'VARCHAR', "customer": 'VARCHAR', "city": 'VARCHAR', "customer_first_date": 'VARCHAR', "customer_last_date": 'VARCHAR'});

CREATE TABLE "depot" (
  "depot_id" VARCHAR NOT NULL,
  "depot_name" VARCHAR,
  PRIMARY KEY ("depot_id")
);
INSERT INTO "depot" SELECT *
FROM read_csv('depot.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"depot_id": 'VARCHAR', "depot_name": 'VARCHAR'});

CREATE TABLE "order" (
  "order_id" BIGINT NOT NULL,
  "ordered" DATE,
  "shipping" DECIMAL(18, 2),
  "customer_id" VARCHAR,
  "from_depot_id" VARCHAR,
  "to_depot_id" VARCHAR,
  "customer_version" BIGINT,
  PRIMARY KEY ("order_id"),
  FOREIGN KEY ("customer_id", "customer_version") REFERENCES "customer" ("customer_id", "customer_version"),
  FOREIGN KEY ("from_depot_id") REFERENCES "depot" ("depot_id"),
  FOREIGN KEY ("to_depot_id") REFERENCES "depot" ("depot_id")
);
INSERT INTO "order" SELECT *
FROM read_csv('order.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"order_id": 'VARCHAR', "ordered": 'VARCHAR', "shipping": 'VARCHAR', "customer_id": 'VARCHAR', "from_depot_id": 'VARCHAR', "to_depot_id": 'VARCHAR', "customer_version": 'VARCHAR'});

CREATE TABLE "product" (
  "product_id" VARCHAR NOT NULL,
  "product" VARCHAR,
  "category" VARCHAR,
  "price" DECIMAL(18, 2),
  PRIMARY KEY ("product_id")
);
INSERT INTO "product" SELECT *
FROM read_csv('product.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"product_id": 'VARCHAR', "product": 'VARCHAR', "category": 'VARCHAR', "price": 'VARCHAR'});

CREATE TABLE "order_product" (
  "order_id" BIGINT NOT NULL,
  "product_id" VARCHAR NOT NULL,
  "quantity" BIGINT,
  "weight" DECIMAL(18, 2),
  PRIMARY KEY ("order_id", "product_id"),
  FOREIGN KEY ("order_id") REFERENCES "order" ("order_id"),
  FOREIGN KEY ("product_id") REFERENCES "product" ("product_id")
);
INSERT INTO "order_product" SELECT *
FROM read_csv('order_product.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"order_id": 'VARCHAR', "product_id": 'VARCHAR', "quantity": 'VARCHAR', "weight": 'VARCHAR'});

CREATE TABLE "order_product_tag" (
  "order_id" BIGINT NOT NULL,
  "product_id" VARCHAR NOT NULL,
  "tag_position" BIGINT NOT NULL,
  "tag" VARCHAR,
  PRIMARY KEY ("order_id", "product_id", "tag_position"),
  FOREIGN KEY ("order_id", "product_id") REFERENCES "order_product" ("order_id", "product_id")
);
INSERT INTO "order_product_tag" SELECT *
FROM read_csv('order_product_tag.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"order_id": 'VARCHAR', "product_id": 'VARCHAR', "tag_position": 'VARCHAR', "tag": 'VARCHAR'});

CREATE TABLE "missing" (
  "order_id" BIGINT,
  "ordered" DATE,
  "shipping" DECIMAL(18, 2),
  "customer_id" VARCHAR,
  "customer" VARCHAR,
  "city" VARCHAR,
  "product_id" VARCHAR,
  "product" VARCHAR,
  "category" VARCHAR,
  "price" DECIMAL(18, 2),
  "quantity" BIGINT,
  "from_depot_id" VARCHAR,
  "from_depot_name" VARCHAR,
  "to_depot_id" VARCHAR,
  "to_depot_name" VARCHAR,
  "weight" DECIMAL(18, 2),
  "tags" VARCHAR
);
INSERT INTO "missing" SELECT *
FROM read_csv('missing.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"order_id": 'VARCHAR', "ordered": 'VARCHAR', "shipping": 'VARCHAR', "customer_id": 'VARCHAR', "customer": 'VARCHAR', "city": 'VARCHAR', "product_id": 'VARCHAR', "product": 'VARCHAR', "category": 'VARCHAR', "price": 'VARCHAR', "quantity": 'VARCHAR', "from_depot_id": 'VARCHAR', "from_depot_name": 'VARCHAR', "to_depot_id": 'VARCHAR', "to_depot_name": 'VARCHAR', "weight": 'VARCHAR', "tags": 'VARCHAR'});

CREATE TABLE "extra" (
  "order_id" BIGINT,
  "ordered" DATE,
  "shipping" DECIMAL(18, 2),
  "customer_id" VARCHAR,
  "customer" VARCHAR,
  "city" VARCHAR,
  "product_id" VARCHAR,
  "product" VARCHAR,
  "category" VARCHAR,
  "price" DECIMAL(18, 2),
  "quantity" BIGINT,
  "from_depot_id" VARCHAR,
  "from_depot_name" VARCHAR,
  "to_depot_id" VARCHAR,
  "to_depot_name" VARCHAR,
  "weight" DECIMAL(18, 2),
  "tags" VARCHAR
);
INSERT INTO "extra" SELECT *
FROM read_csv('extra.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"order_id": 'VARCHAR', "ordered": 'VARCHAR', "shipping": 'VARCHAR', "customer_id": 'VARCHAR', "customer": 'VARCHAR', "city": 'VARCHAR', "product_id": 'VARCHAR', "product": 'VARCHAR', "category": 'VARCHAR', "price": 'VARCHAR', "quantity": 'VARCHAR', "from_depot_id": 'VARCHAR', "from_depot_name": 'VARCHAR', "to_depot_id": 'VARCHAR', "to_depot_name": 'VARCHAR', "weight": 'VARCHAR', "tags": 'VARCHAR'});

CREATE TABLE "conflicts" (
  "key" VARCHAR,
  "key_value" VARCHAR,
  "column" VARCHAR,
  "usual" VARCHAR,
  "found" VARCHAR,
  "rows" BIGINT,
  "first_row" BIGINT,
  "tie" BOOLEAN,
  "repaired" BOOLEAN,
  "verdict" VARCHAR,
  "why" VARCHAR
);
INSERT INTO "conflicts" SELECT *
FROM read_csv('conflicts.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {"key": 'VARCHAR', "key_value": 'VARCHAR', "column": 'VARCHAR', "usual": 'VARCHAR', "found": 'VARCHAR', "rows": 'VARCHAR', "first_row": 'VARCHAR', "tie": 'VARCHAR', "repaired": 'VARCHAR', "verdict": 'VARCHAR', "why": 'VARCHAR'});

CREATE VIEW "flat" AS
SELECT
  c1 AS "order_id",
  c2 AS "ordered",
  c3 AS "shipping",
  c4 AS "customer_id",
  c5 AS "customer",
  c6 AS "city",
  c7 AS "product_id",
  c8 AS "product",
  c9 AS "category",
  c10 AS "price",
  c11 AS "quantity",
  c12 AS "from_depot_id",
  c13 AS "from_depot_name",
  c14 AS "to_depot_id",
  c15 AS "to_depot_name",
  c16 AS "weight",
  c17 AS "tags"
FROM (
SELECT "order_product"."order_id" AS c1, "order"."ordered" AS c2, "order"."shipping" AS c3, "order"."customer_id" AS c4, "customer"."customer" AS c5, "customer"."city" AS c6, "order_product"."product_id" AS c7, "product"."product" AS c8, "product"."category" AS c9, "product"."price" AS c10, "order_product"."quantity" AS c11, "order"."from_depot_id" AS c12, "from"."depot_name" AS c13, "order"."to_depot_id" AS c14, "to"."depot_name" AS c15, "order_product"."weight" AS c16, (SELECT string_agg(CAST("order_product_tag"."tag" AS text), '; ' ORDER BY "order_product_tag"."tag_position") FROM "order_product_tag" WHERE "order_product_tag"."order_id" = "order_product"."order_id" AND "order_product_tag"."product_id" = "order_product"."product_id" AND "order_product_tag"."tag" IS NOT NULL) AS c17
FROM "order_product"
JOIN "order" ON "order"."order_id" = "order_product"."order_id"
JOIN "customer" ON "customer"."customer_id" = "order"."customer_id" AND "customer"."customer_version" = "order"."customer_version"
JOIN "product" ON "product"."product_id" = "order_product"."product_id"
JOIN "depot" AS "from" ON "from"."depot_id" = "order"."from_depot_id"
JOIN "depot" AS "to" ON "to"."depot_id" = "order"."to_depot_id"
EXCEPT ALL SELECT * FROM "missing"
UNION ALL SELECT * FROM "extra"
) AS input;

CREATE VIEW "flat_repaired" AS
SELECT
  "order_product"."order_id" AS "order_id",
  "order"."ordered" AS "ordered",
  "order"."shipping" AS "shipping",
  "order"."customer_id" AS "customer_id",
  "customer"."customer" AS "customer",
  "customer"."city" AS "city",
  "order_product"."product_id" AS "product_id",
  "product"."product" AS "product",
  "product"."category" AS "category",
  "product"."price" AS "price",
  "order_product"."quantity" AS "quantity",
  "order"."from_depot_id" AS "from_depot_id",
  "from"."depot_name" AS "from_depot_name",
  "order"."to_depot_id" AS "to_depot_id",
  "to"."depot_name" AS "to_depot_name",
  "order_product"."weight" AS "weight",
  (SELECT string_agg(CAST("order_product_tag"."tag" AS text), '; ' ORDER BY "order_product_tag"."tag_position") FROM "order_product_tag" WHERE "order_product_tag"."order_id" = "order_product"."order_id" AND "order_product_tag"."product_id" = "order_product"."product_id" AND "order_product_tag"."tag" IS NOT NULL) AS "tags"
FROM "order_product"
JOIN "order" ON "order"."order_id" = "order_product"."order_id"
JOIN "customer" ON "customer"."customer_id" = "order"."customer_id" AND "customer"."customer_version" = "order"."customer_version"
JOIN "product" ON "product"."product_id" = "order_product"."product_id"
JOIN "depot" AS "from" ON "from"."depot_id" = "order"."from_depot_id"
JOIN "depot" AS "to" ON "to"."depot_id" = "order"."to_depot_id";

COMMIT;
