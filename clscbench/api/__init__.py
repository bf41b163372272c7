"""The functions that `clscbench` exports. Each command is one of them."""
