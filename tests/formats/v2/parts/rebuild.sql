-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t1.c1 AS "line",
  t1.c2 AS "customer",
  t2.c3 AS "city"
FROM read_parquet(['line_customer.parquet/part-0.parquet', 'line_customer.parquet/part-1.parquet'], hive_partitioning = false) AS t1(c1, c2)
JOIN read_parquet('customer_city.parquet', hive_partitioning = false) AS t2(c2, c3)
  ON t2.c2 IS NOT DISTINCT FROM t1.c2;
