"""The answer to one network: its result, tables, maps and files."""
