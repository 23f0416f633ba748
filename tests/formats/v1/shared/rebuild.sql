-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t3.c1 AS "customer",
  t3.c2 AS "city",
  t3.c3 AS "tier",
  t1.c4 AS "phone",
  t1.c5 AS "kind",
  t2.c6 AS "order_id",
  t2.c7 AS "amount"
FROM read_parquet('customer_city_tier.parquet', hive_partitioning = false) AS t3(c1, c2, c3)
JOIN read_parquet('customer_phone_kind.parquet', hive_partitioning = false) AS t1(c1, c4, c5)
  ON t1.c1 IS NOT DISTINCT FROM t3.c1
JOIN read_parquet('customer_order_id_amount.parquet', hive_partitioning = false) AS t2(c1, c6, c7)
  ON t2.c1 IS NOT DISTINCT FROM t3.c1;
