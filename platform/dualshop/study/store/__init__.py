"""From outcomes to Parquet, and back. The other rooms may read through `load` and `reference`."""
