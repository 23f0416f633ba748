-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT
  t1.c1 AS "B",
  t2.c2 AS "E",
  t2.c3 AS "D",
  t3.c4 AS "A",
  t2.c5 AS "C"
FROM read_csv('E_D_C.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c2: 'VARCHAR', c3: 'VARCHAR', c5: 'VARCHAR'}) AS t2(c2, c3, c5)
CROSS JOIN read_csv('B.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c1: 'VARCHAR'}) AS t1(c1)
CROSS JOIN read_csv('A.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c4: 'VARCHAR'}) AS t3(c4);
