-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t1.c1 AS "order_id",
  t1.c2 AS "line",
  t2.c3 AS "date",
  t2.c4 AS "payment",
  t2.c5 AS "store_id",
  t4.c6 AS "store_name",
  t4.c7 AS "postcode",
  t1.c8 AS "product_id",
  t3.c9 AS "product",
  t3.c10 AS "category",
  t3.c11 AS "unit_price",
  t1.c12 AS "quantity"
FROM read_csv('order_id_line.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c8: 'VARCHAR', c12: 'VARCHAR'}) AS t1(c1, c2, c8, c12)
JOIN read_csv('order_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c3: 'VARCHAR', c4: 'VARCHAR', c5: 'VARCHAR'}) AS t2(c1, c3, c4, c5)
  ON t2.c1 IS NOT DISTINCT FROM t1.c1
JOIN read_csv('product_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c8: 'VARCHAR', c9: 'VARCHAR', c10: 'VARCHAR', c11: 'VARCHAR'}) AS t3(c8, c9, c10, c11)
  ON t3.c8 IS NOT DISTINCT FROM t1.c8
JOIN read_csv('store_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c5: 'VARCHAR', c6: 'VARCHAR', c7: 'VARCHAR'}) AS t4(c5, c6, c7)
  ON t4.c5 IS NOT DISTINCT FROM t2.c5;
