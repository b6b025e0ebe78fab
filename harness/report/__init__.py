"""The report: sections are lists of blocks, which become HTML, Markdown, figures and tables."""
