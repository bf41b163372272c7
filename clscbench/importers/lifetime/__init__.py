"""From a table of returns, or a study file, to a lifetime buy."""

# `clscbench.lifetime` offers the reader in returns_file.py, which needs that package's rates. The
# two load only if that package comes first.
import clscbench.lifetime  # noqa: F401
