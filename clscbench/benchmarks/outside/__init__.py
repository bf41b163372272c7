"""Problems that go out as files, and results that come back. See docs/outside-results.md.

names.py names the cases, problems.py writes them, answers.py checks and stores plans that were
found elsewhere, and claims.py keeps values that come without a plan.
"""
