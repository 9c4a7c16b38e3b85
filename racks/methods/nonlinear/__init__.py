"""The single column with loose and yielding joints. docs/study-methods.md derives it."""
