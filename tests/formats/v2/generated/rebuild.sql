-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t1.c1 AS "order_id",
  t2.c2 AS "ordered",
  t2.c3 AS "shipping",
  t2.c4 AS "customer_id",
  t3.c5 AS "customer",
  t3.c6 AS "city",
  t1.c7 AS "product_id",
  t4.c8 AS "product",
  t5.c9 AS "category",
  t4.c10 AS "price",
  t1.c11 AS "quantity"
FROM read_csv('order_id_product_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c7: 'VARCHAR', c11: 'VARCHAR'}) AS t1(c1, c7, c11)
JOIN read_csv('order_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c3: 'VARCHAR', c4: 'VARCHAR'}) AS t2(c1, c2, c3, c4)
  ON t2.c1 IS NOT DISTINCT FROM t1.c1
JOIN read_csv('customer_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c4: 'VARCHAR', c5: 'VARCHAR', c6: 'VARCHAR'}) AS t3(c4, c5, c6)
  ON t3.c4 IS NOT DISTINCT FROM t2.c4
JOIN read_csv('product_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c7: 'VARCHAR', c8: 'VARCHAR', c12: 'VARCHAR', c10: 'VARCHAR'}) AS t4(c7, c8, c12, c10)
  ON t4.c7 IS NOT DISTINCT FROM t1.c7
JOIN read_csv('category_id.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c12: 'VARCHAR', c9: 'VARCHAR'}) AS t5(c12, c9)
  ON t5.c12 IS NOT DISTINCT FROM t4.c12
EXCEPT ALL
SELECT * FROM read_csv('missing.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c3: 'VARCHAR', c4: 'VARCHAR', c5: 'VARCHAR', c6: 'VARCHAR', c7: 'VARCHAR', c8: 'VARCHAR', c9: 'VARCHAR', c10: 'VARCHAR', c11: 'VARCHAR'})
UNION ALL
SELECT * FROM read_csv('extra.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c3: 'VARCHAR', c4: 'VARCHAR', c5: 'VARCHAR', c6: 'VARCHAR', c7: 'VARCHAR', c8: 'VARCHAR', c9: 'VARCHAR', c10: 'VARCHAR', c11: 'VARCHAR'});
