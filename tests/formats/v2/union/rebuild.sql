-- Rebuilds the table. Run it with DuckDB from inside this folder.
SELECT DISTINCT
  t1.c1 AS "role",
  t1.c2 AS "team",
  t2.c3 AS "resource",
  t3.c4 AS "verb"
FROM read_csv('role_team.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c5: 'VARCHAR', c1: 'VARCHAR', c2: 'VARCHAR'}) AS t1(c5, c1, c2)
JOIN read_csv('resource.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c5: 'VARCHAR', c3: 'VARCHAR'}) AS t2(c5, c3)
  ON t2.c5 IS NOT DISTINCT FROM t1.c5
JOIN read_csv('verb.csv', header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\n',
    columns = {c5: 'VARCHAR', c4: 'VARCHAR'}) AS t3(c5, c4)
  ON t3.c5 IS NOT DISTINCT FROM t1.c5;
