"""Proofs that others can check. docs/certificates.md is the guide.

writing.py   fills the folder, around a search that logs its steps (methods/common/proof.py)
verify.py    the checker, which imports nothing of this package and is copied into the folder
"""
