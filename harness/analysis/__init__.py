"""From records to verdicts and tables of numbers."""
