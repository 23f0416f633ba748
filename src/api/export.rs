//! The exports: a database, a workbook and a page.
