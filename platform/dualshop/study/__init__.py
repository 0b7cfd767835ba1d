"""Run the studies that job files describe.

`driver` works through four rooms: `job`, `cluster`, `store` and `tracking`. What they hand each
other is in `definition`, `task` and `model`.
"""
