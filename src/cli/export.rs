//! The options that also write a database, a workbook or a page.
