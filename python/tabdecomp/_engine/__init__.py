"""Tables that stay in DuckDB or Spark.

The engine samples, the Rust search proposes, and the engine certifies by counting on all rows. The
method is written once, as SQL that both engines take; `base.Engine` is all that differs.

Inside that SQL, columns go by position (c0, c1, ...), and the only other values are integers. So
users' names and values never enter it. `files` sees to it that an engine reads what the library would.
"""
