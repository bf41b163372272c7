"""The kinds of problem. Each has a folder here, whose `KIND` is a `core.kinds.Kind`.

No lower layer imports these folders. Each reaches a kind's parts through its record.
"""

FOLDERS = (
    "location",
    "lifecycle",
    "mip",
)
