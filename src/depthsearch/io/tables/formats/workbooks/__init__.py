"""Excel and OpenDocument workbooks. Each kind gives its sheets, and one reader finds the table."""
