"""The plain-text formats of public benchmarks: rows of numbers with no names."""
