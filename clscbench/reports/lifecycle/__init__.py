"""The answer to a lifecycle study, in words, tables and pictures."""
