"""The results table: its numbers, its layout, and CSV, Markdown and LaTeX."""
