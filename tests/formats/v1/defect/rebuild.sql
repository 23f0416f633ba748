-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t1.c1 AS "optimizer",
  t2.c2 AS "learning_rate",
  t3.c3 AS "batch_size"
FROM read_csv('learning_rate.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c2: 'VARCHAR'}) AS t2(c2)
CROSS JOIN read_csv('optimizer.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR'}) AS t1(c1)
CROSS JOIN read_csv('batch_size.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c3: 'VARCHAR'}) AS t3(c3)
EXCEPT ALL
SELECT * FROM read_csv('missing.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c3: 'VARCHAR'})
UNION ALL
SELECT * FROM read_csv('extra.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR', c2: 'VARCHAR', c3: 'VARCHAR'});
