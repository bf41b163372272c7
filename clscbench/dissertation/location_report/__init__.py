"""The report on chapter 2: facility location."""
