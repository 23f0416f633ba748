//! The database, the workbook and the page.
